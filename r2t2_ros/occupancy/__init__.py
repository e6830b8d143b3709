"""Private. The visual hull, its mass density and the top-view map."""
