"""The 95 % bands of a fitted curve, across its range."""

from typing import NamedTuple

import numpy as np

from reduction.curves.fit import CurveFit
from reduction.quantities.arrays import Array
from reduction.quantities.constants import GAS_CONSTANT
from reduction.statistics.budget import budget

_STEP = 0.01  # K, for the derivative of the gradient


class Band(NamedTuple):
    value: Array
    half_width: Array


class Bands(NamedTuple):
    temperature: Band
    """In K, at a given pressure."""
    log_pressure: Band
    enthalpy: Band
    """In J/mol, for an ideal vapor."""


def bands_of(fit: CurveFit) -> Bands | None:
    """None if the curve's uncertainty is unknown."""
    if not fit.dof:
        return None
    model, constants, t = fit.model, fit.constants, np.linspace(*fit.range, 60)
    slope, to_enthalpy = model.slope(t, constants), GAS_CONSTANT * t**2
    above, here, below = (model.gradient(t + step, constants) for step in (_STEP, 0.0, -_STEP))
    width = _half_width(fit, here)
    return Bands(
        Band(t, width / slope),
        Band(model.log_pressure(t, constants), width),
        Band(to_enthalpy * slope, to_enthalpy * _half_width(fit, (above - below) / (2 * _STEP))),
    )


def _half_width(fit: CurveFit, gradient: Array) -> Array:
    """From the full covariance: the constants' errors nearly cancel."""
    constants = fit.parameters.values()
    sources = dict.fromkeys(source for q in constants for source in q.components)
    components = np.array(
        [[q.components.get(source, 0.0) for q in constants] for source in sources]
    )
    middle = budget(fit.pressure(sum(fit.range) / 2))
    if middle is None:
        return np.zeros(len(gradient))
    root = np.asarray(np.linalg.qr(components, mode="r"))
    return np.asarray(middle.coverage_factor * np.linalg.norm(gradient @ root.T, axis=1))
