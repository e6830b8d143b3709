"""Private. Watching the cameras, and setting aside those that go wrong."""
