"""Reducing a logged run: from raw rows to points with their uncertainties, and on to a result."""
