"""Private. Counting the people who visit zones and cross lines."""

from .stage import Counting

__all__ = ["Counting"]
