"""Does the pressure depend on the flow rate? With a saturated stream it must not."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from reduction.quantities.arrays import Array
from reduction.quantities.uncertainty import Quantity, Source
from reduction.statistics.student import t_tail

# Our own choices.
_SIGNIFICANCE = 0.01
_SMALLEST_CHANGE = 1e-3  # in ln p; less is not worth a warning, however certain
_FLOW_STEP = 1.1  # flows closer than this ratio count as one
_FREE_SHARE = 0.1  # of the flows' variance, which the temperature must leave unexplained
_SPANS = (0.02, 10.0)  # K, beyond which the curve needs a slope, and a curvature


@dataclass(frozen=True)
class Plateau:
    status: Literal["flat", "dependent", "too_few_flows", "too_few_points", "confounded"]
    flow_range: tuple[float, float] | None = None
    change: Quantity | None = None
    """Of ln p, from the lowest flow to the highest."""
    p_value: float | None = None


def plateau_test(
    temperatures: Sequence[float],
    pressures: Sequence[float],
    flows: Sequence[float],
    weights: Sequence[float],
) -> Plateau:
    """Student's test of the flow's term, in a regression of ln p on the flow and a curve in T.

    The curve's curvature is free, so that a wrong ΔCp cannot pass for an effect of the flow.
    """
    if not flows:
        return Plateau("too_few_flows")
    span, levels = (min(flows), max(flows)), _levels(flows)
    if levels < 2:
        return Plateau("too_few_flows", span)
    root = np.sqrt(np.array(weights) / max(weights))
    curve = _curve_terms(np.array(temperatures)) * root[:, None]
    dof = len(flows) - int(np.linalg.matrix_rank(curve)) - 1
    if dof < 1:
        return Plateau("too_few_points", span)
    flow = (np.array(flows) - span[0]) / (span[1] - span[0]) * root
    x, y = _unexplained(flow, curve), _unexplained(np.log(pressures) * root, curve)
    if x @ x < _FREE_SHARE * np.sum(_unexplained(flow, curve[:, :1]) ** 2):
        return Plateau("confounded", span)

    slope = float(x @ y / (x @ x))
    residual = y - slope * x
    if levels >= 3 and dof >= 3:
        # Saturation fails abruptly. Counted as scatter, that bend would hide the very effect.
        bent = np.column_stack([curve, flow, flow**2 / root])
        residual, dof = _unexplained(y, bent), len(flows) - int(np.linalg.matrix_rank(bent))
    u = max(math.sqrt(residual @ residual / dof / (x @ x)), 1e-12)
    p_value = t_tail(slope / u, dof)
    found = span, Quantity(slope, "1", {Source("scatter", dof=dof): u}), p_value
    if p_value < _SIGNIFICANCE and abs(slope) > _SMALLEST_CHANGE:
        return Plateau("dependent", *found)
    return Plateau("too_few_flows" if levels < 3 else "flat", *found)


def _levels(flows: Sequence[float]) -> int:
    count, last = 0, 0.0
    for flow in sorted(flows):
        if flow >= _FLOW_STEP * last * (1 - 1e-9):
            count, last = count + 1, flow
    return count


def _curve_terms(t: Array) -> Array:
    """Powers of 1/T, scaled, as far as the range of temperatures calls for them."""
    degree = sum(float(np.ptp(t)) > span for span in _SPANS)
    if degree == 2 and np.all(np.minimum(t - t.min(), t.max() - t) < 0.05 * np.ptp(t)):
        degree = 1  # Two temperatures, each repeated, show no curvature.
    return np.vander((1 / t - np.mean(1 / t)) / (np.ptp(1 / t) or 1.0), degree + 1, increasing=True)


def _unexplained(values: Array, terms: Array) -> Array:
    return np.asarray(values - terms @ np.linalg.lstsq(terms, values)[0])
