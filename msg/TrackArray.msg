# Everyone at one moment, which may be no one.

std_msgs/Header header  # The stamp of the images, and the world's frame.
uint64 frame            # The number of the frame set.
Track[] tracks
