"""Checks of accuracy that are too long for the tests, which run a slice of each."""
