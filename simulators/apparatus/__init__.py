"""The physics of each method, one module for each."""
