"""Private. Videos, image folders, bags and track files."""
