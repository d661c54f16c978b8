"""Measured and predicted solubilities as text, JSON and figures."""
