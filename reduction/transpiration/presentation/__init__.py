"""Transpiration as text and JSON."""
