"""What an audit found, as text, JSON, a page and plots."""
