"""Private. Person boxes: those that come with the views, and the built-in detector's."""
