"""Private. `r2t2 check`."""
