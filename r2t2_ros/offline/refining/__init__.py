"""Private. The best tracks from a whole recording, using the future as well as the past."""
