"""A `Result`, and its text and JSON."""
