"""Regression, averaging and uncertainty budgets."""
