"""Private. Files: scenes, calibrations, videos, image folders, bags and tracks."""
