"""Laplace inversion for any family: the polygon, its crossing, and products of factors."""
