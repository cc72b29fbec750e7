"""Values that are rational or infinite. No enclosure can settle a zero or an exact tie."""
