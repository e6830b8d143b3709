# How many people there are.

std_msgs/Header header
uint32 total     # In the whole area.
string[] zones   # The scene's named zones.
uint32[] counts  # One for each zone.
