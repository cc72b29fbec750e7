"""Measurements of speed, and of other libraries. Run them as modules from the checkout."""
