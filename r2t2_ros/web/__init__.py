"""Private. The server of the browser page. The page itself is in `static`."""
