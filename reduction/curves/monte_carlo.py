"""A Monte Carlo check of the linear uncertainties: draw every error, and fit again (JCGM 101).

The points move linearly with their errors, which are far too small for anything else to show.
The fit and what follows from it, where linearity may fail, are computed in full.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from reduction.curves.fit import CurveFit
from reduction.curves.model import Model
from reduction.curves.options import FitOptions
from reduction.curves.point import Point
from reduction.errors import InputError
from reduction.quantities.arrays import Array
from reduction.quantities.constants import GAS_CONSTANT
from reduction.quantities.uncertainty import Quantity
from reduction.statistics.budget import COVERAGE

_FEWEST_TRIALS = 100
_AGREEMENT = 0.05  # between the linear and the simulated uncertainty
_NUMBERS_AT_ONCE = 30_000  # small enough for the processor's cache
_MOST_STEPS = 30
_CONVERGED = 1e-5  # of a step, in standard deviations of the constants


@dataclass(frozen=True)
class Trials:
    model: Model
    constants: Array
    """Of shape (k, trials, 1), for the trials that converged."""
    failed: int

    @property
    def failed_often(self) -> bool:
        return 100 * self.failed > len(self.constants[0]) + self.failed

    def pressure(self, temperature: float) -> Array:
        return np.exp(self.model.log_pressure(np.array([[temperature]]), self.constants))[:, 0]

    def temperature(self, pressure: float, near: float) -> Array:
        """By Newton's method. SciPy's would raise or warn for trials that have no such root."""
        t = np.full((self.constants.shape[1], 1), near)
        for _ in range(8):
            excess = self.model.log_pressure(t, self.constants) - math.log(pressure)
            t = t - excess / self._slope(t)
        return t[:, 0]

    def enthalpy(self, temperature: Array | float) -> Array:
        """For an ideal vapor."""
        t = np.reshape(temperature, (-1, 1))
        return np.asarray(GAS_CONSTANT * t**2 * self._slope(t))[:, 0]

    def _slope(self, t: Array) -> Array:
        above, below = (self.model.log_pressure(t + step, self.constants) for step in (0.01, -0.01))
        return (above - below) / 0.02


class Derived(NamedTuple):
    """A number that the curve gives."""

    quantity: Quantity
    in_trials: Callable[[Trials], Array] | None = None
    """None if the trials cannot give it."""


class Simulated(NamedTuple):
    """How that number is spread over the trials."""

    mean: float
    u: float
    interval: list[float]
    linear_u: float
    disagrees: bool


def simulate(derived: Derived, trials: Trials) -> Simulated | None:
    if not (derived.in_trials and (linear_u := derived.quantity.u)):
        return None
    with np.errstate(all="ignore"):
        values = derived.in_trials(trials)
    values = values[np.abs(values) < 1e100]
    if len(values) < 2:
        return None
    u = float(values.std(ddof=1))
    interval = np.quantile(values, [(1 - COVERAGE) / 2, (1 + COVERAGE) / 2]).tolist()
    # A standard deviation from N trials is itself uncertain by 1/√(2N).
    disagrees = abs(u / linear_u - 1) > _AGREEMENT + 3 / (2 * len(values)) ** 0.5
    return Simulated(float(values.mean()), u, interval, linear_u, disagrees)


def cross_check_trials(
    points: Sequence[Point], fit: CurveFit, options: FitOptions
) -> Trials | None:
    """None if none are asked for, or the fit has no uncertainty to check."""
    if not (options.monte_carlo and fit.dof):
        return None
    if options.monte_carlo < _FEWEST_TRIALS or options.seed < 0:
        raise InputError(f"--monte-carlo takes {_FEWEST_TRIALS} trials or more, and a seed from 0")
    return draw_trials(points, fit, options.monte_carlo, options.seed)


def draw_trials(points: Sequence[Point], fit: CurveFit, count: int, seed: int) -> Trials:
    used = [(p, r) for p, r in zip(points, fit.residuals, strict=True) if p.used and r]
    stated, size = fit.weights == "stated", len(used)
    t = np.array([point.temperature.value for point, _ in used])
    p = np.exp(fit.model.log_pressure(t, fit.constants))
    weight = np.array(
        [(p_i / (r.u or 1)) ** 2 if stated else 1.0 for p_i, (_, r) in zip(p, used, strict=True)]
    )
    # What the stated errors leave unexplained; with no weights, all of the scatter.
    scatter = np.sqrt(max((fit.reduced_chi_square or 0.0) - stated, 0.0) / weight)
    inputs = [
        *(q.temperature for q, _ in used),
        *(q.pressure for q, _ in used),
        *fit.model.fixed.values(),
    ]
    random = np.random.default_rng(seed)
    fitted = len(fit.model.fitted)
    batches = []
    for shifts in _draws(inputs, stated, count, max(_NUMBERS_AT_ONCE // size, 1), random):
        trials = len(shifts)
        log_p = (
            np.log(p)
            + shifts[:, size : 2 * size] / p
            + scatter * random.normal(size=(trials, size))
        )
        start = np.tile(fit.constants, (trials, 1))
        start[:, fitted:] += shifts[:, 2 * size :]
        batches.append(refit(fit.model, t + shifts[:, :size], log_p, weight, start))
    constants = np.concatenate(batches)
    converged = constants[np.isfinite(constants).all(axis=1)]
    return Trials(fit.model, converged.T[:, :, None], count - len(converged))


def _draws(
    inputs: Sequence[Quantity], own: bool, count: int, at_once: int, random: np.random.Generator
) -> Iterator[Array]:
    """Errors of the inputs, a row for each trial. One source moves all that it touches alike."""
    components = [{s: c for s, c in q.components.items() if own or s.shared} for q in inputs]
    uses = Counter(source for each in components for source in each)
    common = [source for source, touched in uses.items() if touched > 1]
    loadings = np.array([[each.get(s, 0.0) for each in components] for s in common])
    alone = np.array(
        [math.hypot(*(c for s, c in each.items() if uses[s] == 1)) for each in components]
    )
    for done in range(0, count, at_once):
        trials = min(at_once, count - done)
        shifts = np.zeros((trials, len(inputs)))
        shifts[:, alone > 0] = alone[alone > 0] * random.normal(
            size=(trials, np.count_nonzero(alone))
        )
        yield shifts + random.normal(size=(trials, len(common))) @ loadings if common else shifts


def refit(model: Model, t: Array, log_p: Array, weight: Array, start: Array) -> Array:
    """Gauss-Newton for all trials at once, a row each. NaN where it does not converge.

    SciPy fits one at a time, which is over 30 times slower.
    """
    fitted, root = len(model.fitted), np.sqrt(weight)
    constants = start.copy()
    # In the coordinates that make the first trial's problem orthonormal, all are well conditioned.
    jacobian = model.gradient(t[0], start[0])[:, :fitted] * root[:, None]
    basis = np.linalg.inv(np.linalg.qr(jacobian, mode="r"))
    ridge = 1e-12 * np.eye(fitted)
    with np.errstate(all="ignore"):
        for _ in range(_MOST_STEPS):
            stacked = constants.T[:, :, None]
            residual = (log_p - model.log_pressure(t, stacked)) * root
            gradient = model.gradient(t, stacked)[..., :fitted]
            scaled = (gradient.reshape(-1, fitted) @ basis).reshape(gradient.shape) * root[:, None]
            across = scaled.transpose(0, 2, 1)
            normal = np.nan_to_num(across @ scaled, nan=0.0, posinf=0.0, neginf=0.0)
            normal += ridge * (1 + np.trace(normal, axis1=1, axis2=2))[:, None, None]
            step = np.linalg.solve(normal, across @ residual[:, :, None])[:, :, 0]
            constants[:, :fitted] += step @ basis.T
            noise = np.sqrt(np.einsum("ij,ij->i", residual, residual) / t.shape[1])
            moving = np.abs(step).max(axis=1) > _CONVERGED * noise + 1e-11 * root.max()
            if not moving.any():
                break
    constants[moving] = np.nan
    return constants
