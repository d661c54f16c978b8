"""What may be wrong with a set of points. No point is ever dropped."""
