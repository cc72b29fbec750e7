"""Searching for the inputs at which a function fails."""
