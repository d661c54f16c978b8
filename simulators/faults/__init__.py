"""Faults that can be put around any emulator."""
