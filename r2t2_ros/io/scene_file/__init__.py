"""Private. Reading and writing the scene file."""
