"""The straight line of enthalpy on Kovats retention index."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reduction.enthalpies.measured import Measured
from reduction.enthalpies.predicting import new_compound_error
from reduction.errors import InputError
from reduction.quantities.uncertainty import Quantity, linear
from reduction.statistics.regression import Regression, fit_linear

Rows = Sequence[tuple[Measured, Quantity]]
"""Each with its index."""


@dataclass(frozen=True)
class Line:
    fit: Regression
    scatter: Quantity
    r_squared: float | None
    lowest: float
    highest: float
    outliers: list[Measured]

    @property
    def rms_residual(self) -> float:
        return (self.scatter.u or 0.0) * math.sqrt(self.fit.dof / (self.fit.dof + 2))

    @property
    def rises(self) -> bool:
        """Significantly."""
        is_positive = self.fit.constants[1].value > 0
        return is_positive and self.r_squared is not None and self.fit.is_significant(1)

    def value(self, index: float) -> float:
        a, b = self.fit.values
        return float(a + b * index)

    def at(self, index: Quantity) -> Quantity:
        """For a new compound, which scatters about the line as the others do."""
        a, b = self.fit.constants
        terms = [(1.0, a), (index.value, b), (b.value, index), (1.0, self.scatter)]
        return linear(a.value + b.value * index.value, "J/mol", terms)

    def covers(self, index: Quantity) -> bool:
        return self.lowest <= index.value <= self.highest


def fit_line(rows: Rows, weights: str) -> Line:
    x, y = np.array([j.value for _, j in rows]), np.array([row.enthalpy.value for row, _ in rows])
    if len(rows) < 3 or np.ptp(x) < 1:
        raise InputError(
            "a line and its scatter take at least 3 used rows with an enthalpy, at indices that "
            "differ; add compounds"
        )
    design = np.column_stack([np.ones_like(x), x])
    # An index's error counts as the error in enthalpy that it would cause.
    slope = float(np.polyfit(x, y, 1)[0])
    observed = [linear(r.enthalpy.value, "J/mol", [(1, r.enthalpy), (-slope, j)]) for r, j in rows]
    fit = fit_linear(design, observed, weights)
    residuals = y - design @ fit.values
    explained = float(1 - residuals @ residuals / (len(y) * y.var())) if np.ptp(y) else None
    scatter, outliers = new_compound_error(fit, residuals), [rows[n][0] for n in fit.outliers]
    return Line(fit, scatter, explained, float(x.min()), float(x.max()), outliers)
