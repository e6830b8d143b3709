# The segmented views of one moment. A camera that is left out is unknown, not empty.

std_msgs/Header header
uint64 frame
Foreground[] views
uint32 next_id  # From the latest Feedback (0 if none came), so that a restarted tracker reuses no id.
