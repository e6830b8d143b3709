"""Private. Joining pieces of tracks on a graph of their merges and splits (Wu, ch. 3)."""
