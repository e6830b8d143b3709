"""Private. Reading and writing calibrations."""
