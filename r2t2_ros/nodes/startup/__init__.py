"""Private. Which processes make a system, and starting them."""
