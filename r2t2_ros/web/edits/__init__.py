"""Private. The changes that the page makes to a working copy, a function for each."""
