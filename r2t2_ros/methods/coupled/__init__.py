"""Private. Detection and association as one problem, over sliding windows (Wu, ch. 4)."""
