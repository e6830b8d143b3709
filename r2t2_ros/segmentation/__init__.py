"""Private. Background models, and the stage that runs one per camera."""
