"""A calibration as a result."""
