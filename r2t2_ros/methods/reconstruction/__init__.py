"""Private. Reconstruct, then track: many small look-alike objects in free space (Wu, ch. 2)."""
