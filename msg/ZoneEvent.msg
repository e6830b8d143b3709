# Someone entered or left a named zone. A track that ends in a zone leaves it.

uint8 ENTER=0
uint8 LEAVE=1

std_msgs/Header header
string zone
uint32 id  # Of the track.
uint8 kind
