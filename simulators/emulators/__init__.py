"""Instruments as they appear on the wire, one module for each family."""
