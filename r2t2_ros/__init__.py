"""Live 3D tracks of people from a few fixed, calibrated cameras."""
