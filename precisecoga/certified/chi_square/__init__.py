"""The generalized chi-square, on a polygon."""
