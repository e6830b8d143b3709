# What a person detector found in one picture, or in a window of it. It may come late.

std_msgs/Header header   # The stamp of the picture, on the rig's clock.
string camera            # Its name in the scene.
Calibration calibration  # At that stamp, and at the size to which the pixels refer.
float64[4] window        # Left, top, right and bottom of the part that was searched.
float64[] boxes          # Left, top, right, bottom and a score from 0 to 1, for each person.
sensor_msgs/Image image  # The picture, reduced, from a camera that moves. Otherwise it has no pixels.
