# What one camera gave at one moment. An image without pixels is absent.

std_msgs/Header header   # The camera's stamp, on the rig's clock.
string camera            # Its name in the scene.
Calibration calibration  # At the size that the camera sent.
sensor_msgs/Image image  # bgr8 or mono8, reduced to the size at which it is segmented.
sensor_msgs/Image mask   # mono8, if the camera gives ready-made masks.
