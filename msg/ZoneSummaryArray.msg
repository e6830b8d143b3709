# The totals of the scene's zones, and then of its lines.

std_msgs/Header header
ZoneSummary[] zones
