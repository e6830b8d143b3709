"""Private. People as calibration targets: finding, matching and adjusting to them."""
