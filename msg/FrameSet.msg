# The views of one moment. A camera that is left out gave nothing.

std_msgs/Header header
uint64 frame            # Counts the frame sets from 0.
View[] views
Foreground[] segmented  # Views that were segmented on their cameras' own computers.
