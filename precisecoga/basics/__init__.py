"""Exact numbers, limits, names, arrays, text and files."""
