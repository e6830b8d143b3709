"""Private. The tracker of Khan and Shah: occupancy on parallel planes, cut into trajectories."""
