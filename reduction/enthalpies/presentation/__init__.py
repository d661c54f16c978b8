"""Adjusted, averaged and estimated enthalpies as text, JSON and figures."""
