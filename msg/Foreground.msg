# One segmented view, without loss: a run-length mask, and the colours of what is not background.

uint8 BACKGROUND=0
uint8 SHADOW=64
uint8 UNKNOWN=128
uint8 FOREGROUND=255

std_msgs/Header header   # The stamp of the image.
string camera            # Its name in the scene.
Calibration calibration  # At the size of the mask.
float64 reliability      # From 0 (say, just after the lights were switched) to 1.

uint8[] labels    # The label of each run of pixels. Runs go row by row, and on across the rows' ends.
uint32[] lengths  # The length of each run.
bool has_colours
uint8[] colours   # Blue, green and red of each FOREGROUND and SHADOW pixel, in order.
