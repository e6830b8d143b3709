"""Private. What several published methods use."""
