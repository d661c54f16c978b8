"""A mixture's reduction as text, JSON and figures."""
