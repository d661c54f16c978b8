"""Simulated and recorded rigs, served. The one door to the simulators."""
