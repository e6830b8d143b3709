"""Private. Grouping the pictures of live cameras and bags into frame sets, without ROS."""
