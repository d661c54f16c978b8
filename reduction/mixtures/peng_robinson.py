"""The Peng-Robinson equation, with each α matched to its component's vapor pressure."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.optimize import fixed_point, newton

from reduction.errors import InputError
from reduction.mixtures.barker import BarkerFit
from reduction.mixtures.model import exact, no_bubble_point, values_of
from reduction.mixtures.system import Component, System
from reduction.quantities.arrays import Array
from reduction.quantities.constants import GAS_CONSTANT
from reduction.quantities.uncertainty import Quantity
from reduction.statistics.regression import fit_nonlinear

_OMEGA_A, _OMEGA_B, _ROOT_2 = 0.45724, 0.07780, math.sqrt(2)


@dataclass(frozen=True)
class PengRobinson:
    alphas: list[float]
    attractions: Array
    """Each a/(RT)², in 1/Pa."""
    covolumes: Array
    """Each b/RT, in 1/Pa."""
    vapor_pressures: Array

    def bubble(self, x: Array, kij: Sequence[float] | Array) -> tuple[Array, Array]:
        """p and y, by van der Waals's one-fluid rules. `kij` is in the order 12, 13, 23."""
        a = np.sqrt(np.outer(self.attractions, self.attractions))
        for (i, j), k in zip(combinations(range(len(a)), 2), kij, strict=True):
            a[i, j] = a[j, i] = a[i, j] * (1 - k)
        settled, suspects = np.zeros(len(x), bool), "kij and the critical constants"

        def partial_pressures(last: Array) -> Array:
            p = last.sum(axis=1)
            liquid, z_liquid = _log_fugacity(a, self.covolumes, x, p, liquid=True)
            vapor, z_vapor = _log_fugacity(a, self.covolumes, last / p[:, None], p, liquid=False)
            y = x * np.exp(liquid - vapor)
            if not (is_finite := np.isfinite(p * y.sum(axis=1))).all():
                raise no_bubble_point(x[np.argmin(is_finite)], suspects)
            settled[:] = (np.abs(y.sum(axis=1) - 1) < 1e-12) & (z_vapor > 1.001 * z_liquid)
            return np.asarray(y * p[:, None])

        with np.errstate(all="ignore"), suppress(RuntimeError):  # it did not converge
            raoult = x * self.vapor_pressures
            found = fixed_point(partial_pressures, raoult, xtol=5e-13, method="iteration")
            if settled.all():
                return found.sum(axis=1), found / found.sum(axis=1, keepdims=True)
        raise no_bubble_point(x[np.argmin(settled)], suspects)


class Comparison(NamedTuple):
    """The equation beside the points that Barker's method fitted."""

    equation: PengRobinson
    kij: list[Quantity]
    deviations: Array
    """Each |p_calc/p − 1|."""
    mean_absolute_dy: float | None

    def pressure(self, x: Array) -> Array:
        return self.equation.bubble(x, [k.value for k in self.kij])[0]


def compared(fit: BarkerFit, system: System) -> Comparison:
    state = fit.mixture.state()
    equation = matched(system, fit.mixture.temperature.value, state.vapor_pressures)
    kij = interactions(equation, system, fit.liquids, fit.pressures)
    p, y = equation.bubble(fit.liquids, [k.value for k in kij])
    measured = {n: point.measured_y for n, point in enumerate(fit.fitted) if point.measured_y}
    dy = None
    if measured:
        dy = float(np.abs(y[list(measured)] - values_of(list(measured.values()))).mean())
    return Comparison(equation, kij, np.abs(p / fit.pressures - 1), dy)


def _log_fugacity(a: Array, b: Array, x: Array, p: Array, liquid: bool) -> tuple[Array, Array]:
    """Each component's ln φ, and Z."""
    partial = x @ a
    a_mix, b_mix = (x * partial).sum(axis=1), x @ b
    big_a, big_b = a_mix * p, b_mix * p
    z = _root(big_a, big_b, liquid)
    spread = np.log((z + (1 + _ROOT_2) * big_b) / (z + (1 - _ROOT_2) * big_b))
    share = b / b_mix[:, None]
    attraction = (big_a * spread / (2 * _ROOT_2 * big_b))[:, None]
    log_phi = share * (z - 1)[:, None] - np.log(z - big_b)[:, None]
    return log_phi - attraction * (2 * partial / a_mix[:, None] - share), z


def _root(a: Array, b: Array, liquid: bool) -> Array:
    """Newton's method from Z = B or from Z = 1 + B reaches the outer roots of the cubic in turn."""
    second, first, constant = b - 1, a - 3 * b**2 - 2 * b, b**3 + b**2 - a * b
    z = b if liquid else 1 + b
    # The innermost loop. SciPy's newton costs the whole reduction 15 % more, and issues warnings
    # for the rows that do not converge, which the caller judges for itself.
    for _ in range(100):
        step = (((z + second) * z + first) * z + constant) / ((3 * z + 2 * second) * z + first)
        z = z - step
        if not (np.abs(step) > 1e-14 * np.abs(z)).any():
            break
    return z


def matched(system: System, temperature: float, vapor_pressures: Array) -> PengRobinson:
    pure = zip(system.components, vapor_pressures, strict=True)
    alphas, a, b = zip(*(_matched(c, temperature, p) for c, p in pure), strict=True)
    return PengRobinson(list(alphas), np.array(a), np.array(b), vapor_pressures)


def _matched(component: Component, t: float, pressure: float) -> tuple[float, float, float]:
    tc, pc = map(component.constant, ("critical_temperature", "critical_pressure"))
    rt = GAS_CONSTANT * t
    a, b = _OMEGA_A * (GAS_CONSTANT * tc / rt) ** 2 / pc, _OMEGA_B * tc / (t * pc)
    one, p = np.ones((1, 1)), np.array([pressure])
    if t < tc and pressure < pc:
        # The usual α starts it, with the acentric factor that this one pressure implies.
        omega = 3 / 7 * math.log10(pc / pressure) / (tc / t - 1) - 1
        slope = 0.37464 + 1.54226 * omega - 0.26992 * omega**2
        alpha = (1 + slope * (1 - math.sqrt(t / tc))) ** 2

        def imbalance(alpha: float) -> float:
            phases = (_log_fugacity(one * a * alpha, one[0] * b, one, p, s) for s in (True, False))
            (liquid, z_liquid), (vapor, z_vapor) = phases
            has_two_phases = z_vapor[0] > 1.001 * z_liquid[0]
            return float((liquid - vapor)[0, 0]) if has_two_phases else math.nan

        with np.errstate(all="ignore"), suppress(RuntimeError):  # it did not converge
            alpha = float(newton(imbalance, alpha, x1=alpha + 1e-6, tol=1e-12))
            return alpha, a * alpha, b
    raise InputError(
        f"no Peng-Robinson α gives {component.name} p = {pressure:g} Pa at {t:g} K; "
        "check these against its critical constants"
    )


def interactions(equation: PengRobinson, system: System, x: Array, p: Array) -> list[Quantity]:
    """Each pair's kij: as stated, or for a binary by least squares in its bubble pressures."""
    pairs = list(combinations(range(len(system.components)), 2))
    stated = [k for pair in pairs if (k := system.pair(*pair).kij)]
    if len(stated) == len(pairs):
        return stated
    if len(pairs) > 1:
        missing = next(pair for pair in pairs if not system.pair(*pair).kij)
        raise InputError(
            f"Peng-Robinson needs the kij of {system.pair_name(*missing)}; fit that binary with "
            "--peng-robinson, and give it under [[pairs]] in the system file"
        )

    def residuals(k: Array) -> Array:
        return p - equation.bubble(x, k)[0]

    return fit_nonlinear(
        residuals, lambda k: exact(residuals(k)[None])[0], np.zeros(1), "none"
    ).constants
