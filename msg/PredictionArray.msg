# Everyone's predicted path.

std_msgs/Header header
float64[] horizons        # Seconds after the stamp.
Prediction[] predictions
