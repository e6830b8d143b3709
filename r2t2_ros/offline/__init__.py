"""Private. What needs a whole recording: refining, linking, the report and the video."""
