"""Private. Merven's tracker: ellipsoids, colour by height and an extended Kalman filter."""
