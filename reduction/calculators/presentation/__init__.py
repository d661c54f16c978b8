"""Each calculator's answer as text and JSON."""
