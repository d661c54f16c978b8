"""Charging a closed cell with measured amounts, which several methods do."""
