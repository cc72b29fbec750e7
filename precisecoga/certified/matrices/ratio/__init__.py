"""Ratios of forms, by either route. `guessed_quantile` only proposes a point."""
