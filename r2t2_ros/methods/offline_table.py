"""Rows of the table of methods."""

from .interface import Method

METHODS: dict[str, Method] = {}
