"""Calibrations from fixed points or a comparison, in the forms that a rig file takes."""
