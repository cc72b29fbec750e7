"""Sums of gamma variables, by a series or on a hyperbola."""
