"""Curves as text, JSON and figures."""
