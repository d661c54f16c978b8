"""Readings, points and results as files for other programs."""

from daq.export.writing import export, export_result, export_to_stream

__all__ = ["export", "export_result", "export_to_stream"]
