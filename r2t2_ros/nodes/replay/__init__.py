"""Private. Playing recordings into the nodes."""
