"""Private. R2T2 as published: chapter 4 of Possegger's thesis (2013)."""
