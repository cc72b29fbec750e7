"""Second methods that are not in the paper. They are private."""
