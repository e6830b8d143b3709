"""Private. The modes of `r2t2 calibrate`."""
