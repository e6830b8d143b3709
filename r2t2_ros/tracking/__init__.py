"""Private. R2T2 in its default and published forms, and the stage that runs any method."""
