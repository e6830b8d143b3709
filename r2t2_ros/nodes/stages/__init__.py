"""Private. One node around each stage."""
