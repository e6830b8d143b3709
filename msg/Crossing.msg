# Someone crossed a line. Its sides are as seen from its first point, looking at its second.

uint8 TO_LEFT=0
uint8 TO_RIGHT=1

std_msgs/Header header
string line
uint32 id  # Of the track.
uint8 direction
