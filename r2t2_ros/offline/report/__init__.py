"""Private. The report of `r2t2 refine`."""
