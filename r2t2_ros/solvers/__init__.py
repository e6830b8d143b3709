"""Private. The optimisation problems behind linking and the windowed methods."""
