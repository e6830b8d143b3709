"""Private. Drafting, checking and estimating calibrations."""
