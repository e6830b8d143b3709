"""Private. What `r2t2 bench` measures, and the peers that it measures against."""
