"""Quadratic forms in a normal vector, and their ratios, reduced exactly to chi-squares."""
