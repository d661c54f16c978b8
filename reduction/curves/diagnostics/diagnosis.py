"""Every check of a fit, in turn."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from reduction.curves.diagnostics.outliers import OutlyingPoint, find_outliers
from reduction.curves.diagnostics.patterns import Drift, Hysteresis, Trend, find_patterns
from reduction.curves.diagnostics.plausibility import (
    DoubtfulC,
    ImplausibleHeat,
    check_c,
    check_heat,
)
from reduction.curves.diagnostics.scatter import scatter_of
from reduction.curves.fit import CurveFit
from reduction.curves.point import Point
from reduction.errors import InputError

Doubt = OutlyingPoint | Trend | Drift | Hysteresis | DoubtfulC | ImplausibleHeat

_NO_VERDICT = (InputError, ArithmeticError, np.linalg.LinAlgError)


class Diagnosis(NamedTuple):
    flags: dict[int, tuple[str, ...]]
    """By index into the points."""
    doubts: list[Doubt]


def diagnose(points: Sequence[Point], fit: CurveFit, phase: str) -> Diagnosis:
    """Examine the used points. A check that degenerate points cannot support says nothing."""
    flags: dict[int, tuple[str, ...]] = {}
    doubts: list[Doubt] = []
    with np.errstate(all="ignore"):
        with suppress(*_NO_VERDICT):
            outliers, rest = find_outliers(scatter_of(points, fit))
            flags |= {outlier.position: ("outlier",) for outlier in outliers}
            doubts += [
                OutlyingPoint(points[each.position].row, math.expm1(each.offset), each.deviations)
                for each in outliers
            ]
            doubts += find_patterns(rest, points)
        with suppress(*_NO_VERDICT):
            doubts += check_c(fit)
        with suppress(*_NO_VERDICT):
            doubts += check_heat(fit, phase)
    return Diagnosis(flags, doubts)
