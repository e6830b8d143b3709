"""Private. Pictures and videos of tracks."""
