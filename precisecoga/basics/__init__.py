"""Exact numbers, arrays and matrices, with the names, types and limits of functions."""
