"""What may be wrong with a set of points, in plain words. No point is ever dropped."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from reduction.curves.diagnostics.outliers import find_outliers, outlier_notice
from reduction.curves.diagnostics.patterns import pattern_notices
from reduction.curves.diagnostics.plausibility import c_notices, heat_notices
from reduction.curves.diagnostics.scatter import scatter_of
from reduction.curves.fit import CurveFit
from reduction.curves.point import Point
from reduction.errors import InputError
from reduction.results.result import Notice

__all__ = ["Diagnosis", "diagnose"]

_NO_VERDICT = (InputError, ArithmeticError, np.linalg.LinAlgError)


class Diagnosis(NamedTuple):
    flags: dict[int, tuple[str, ...]]
    """By index into the points."""
    warnings: list[Notice]


def diagnose(points: Sequence[Point], fit: CurveFit, phase: str) -> Diagnosis:
    """Examine the used points. A check that degenerate points cannot support says nothing."""
    flags: dict[int, tuple[str, ...]] = {}
    warnings: list[Notice] = []
    with np.errstate(all="ignore"):
        with suppress(*_NO_VERDICT):
            outliers, rest = find_outliers(scatter_of(points, fit))
            flags |= {outlier.position: ("outlier",) for outlier in outliers}
            warnings += [outlier_notice(outlier, points[outlier.position]) for outlier in outliers]
            warnings += pattern_notices(rest, points)
        with suppress(*_NO_VERDICT):
            warnings += c_notices(fit)
        with suppress(*_NO_VERDICT):
            warnings += heat_notices(fit, phase)
    return Diagnosis(flags, warnings)
