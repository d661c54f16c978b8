"""Boiling points need nothing but the curve."""

from daq.analysis.curves import curve_of_run as reduce

__all__ = ["reduce"]
