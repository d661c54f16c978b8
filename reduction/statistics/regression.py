"""Least squares that carries every error of its inputs through to its constants."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import optimize

from reduction.errors import InputError
from reduction.quantities.arrays import Array
from reduction.quantities.uncertainty import (
    FitOwner,
    Quantity,
    Source,
    linear,
)
from reduction.statistics.student import t_quantile, t_tail

WEIGHTS = ("none", "stated")
SCATTER, EXCESS_SCATTER = "scatter of the fit", "excess scatter"
_FALSE_ALARM = 0.01  # the chance that clean points get an outlier flag; our own choice
_MOST_TRIALS = 500
_LONGEST_STEP, _SETTLED = 100.0, 1e-9  # in the constants


@dataclass(frozen=True)
class Regression:
    constants: list[Quantity]
    weights: str
    dof: int
    reduced_chi_square: float | None
    outliers: list[int]
    """By index among the fitted points."""

    @property
    def values(self) -> Array:
        return np.array([q.value for q in self.constants])

    def is_significant(self, index: int, level: float = 0.95) -> bool:
        """Against the random errors alone, which are what a needless term would be fitting."""
        q = self.constants[index]
        u = math.hypot(*(c for s, c in q.components.items() if s.owner is not None))
        return abs(q.value) > t_quantile((1 + level) / 2, max(self.dof, 1)) * u


def check_weights(weights: str) -> None:
    if weights not in WEIGHTS:
        raise InputError(f"unknown weights {weights!r}; use {' or '.join(WEIGHTS)}")


def fit_linear(design: Array, observed: Sequence[Quantity], weights: str) -> Regression:
    """observed ≈ design @ constants."""
    weight = _weights(observed, weights)
    target = np.array([q.value for q in observed])
    _require_rank(design, weight)
    constants = least_squares(design, target, weight)
    return _regression(constants, design, target - design @ constants, observed, weight, weights)


def fit_nonlinear(
    residuals: Callable[[Array], Array],
    errors: Callable[[Array], Sequence[Quantity]],
    start: Array,
    weights: str,
) -> Regression:
    """For constants of about unit size. `errors` gives the residuals with their inputs' errors."""
    constants, weight = _minimum(residuals, start, None), None
    for _ in range(2 if weights == "stated" else 0):
        weight = _weights(errors(constants), weights)
        constants = _minimum(residuals, constants, weight)
    found = residuals(constants)
    weight = np.ones_like(found) if weight is None else weight
    jacobian = _jacobian(residuals, constants, len(found))
    return _regression(constants, jacobian, found, errors(constants), weight, weights)


def least_squares(design: Array, target: Array, weight: Array) -> Array:
    """The weighted solution, with columns scaled alike so that none is lost to rounding."""
    root = np.sqrt(weight)
    weighted = design * root[:, None]
    scale = np.linalg.norm(weighted, axis=0)
    return np.asarray(np.linalg.lstsq(weighted / scale, target * root)[0] / scale)


def _require_rank(design: Array, weight: Array) -> None:
    weighted = design * np.sqrt(weight)[:, None]
    scale = np.linalg.norm(weighted, axis=0)
    count = design.shape[1]
    if count and not (scale.all() and np.linalg.matrix_rank(weighted / scale, 1e-11) == count):
        raise InputError(
            f"these points cannot fix {count} constants; add points that differ, or fit fewer"
        )


def _jacobian(residuals: Callable[[Array], Array], constants: Array, rows: int) -> Array:
    """Of the model, which is the negative of the residuals'."""
    steps = 1e-5 * np.eye(len(constants))
    slopes = [(residuals(constants - step) - residuals(constants + step)) / 2e-5 for step in steps]
    return np.array(slopes).reshape(len(constants), rows).T


def _minimum(residuals: Callable[[Array], Array], start: Array, weight: Array | None) -> Array:
    """The constants of the least weighted sum of squares."""
    rows = len(residuals(start))
    if not len(start):
        return start
    weight = np.ones(rows) if weight is None else weight
    root, path = np.sqrt(weight), []

    def misfit(shift: Array) -> Array:
        try:
            return -root * residuals(start + shift)
        except InputError:  # outside the model's domain, so the solver takes a shorter step
            return np.full(rows, np.inf)

    def slopes(shift: Array) -> Array:
        path.append(start + shift)
        jacobian = _jacobian(residuals, path[-1], rows)
        _require_rank(jacobian, weight)
        return root[:, None] * jacobian

    with np.errstate(all="ignore"):
        found = optimize.least_squares(
            misfit,
            np.zeros_like(start),
            slopes,
            x_scale=_LONGEST_STEP,
            xtol=_SETTLED,
            ftol=None,
            gtol=None,
            max_nfev=_MOST_TRIALS,
        )
    if not found.success:
        raise InputError("the fit does not converge; check the data, or fit fewer constants")
    # Rounding decides whether a smaller step is accepted, and a saved result must not depend on it.
    settled = (at for at, then in pairwise(path) if np.abs(then - at).max() <= _SETTLED)
    return np.asarray(next(settled, path[-1]))


def _weights(residuals: Sequence[Quantity], weights: str) -> Array:
    check_weights(weights)
    if weights == "none":
        return np.ones(len(residuals))
    own = np.array([own_part(q).u or 0.0 for q in residuals])
    if not (own > 1e-30).all():
        raise InputError(
            "a point has no uncertainty of its own, which stated weights need; give one, or use "
            "--weights none"
        )
    return np.asarray(own**-2)


def is_scatter_only(constants: Iterable[Quantity]) -> bool:
    """Whether their uncertainties hold nothing but the scatter of a fit."""
    return {source.name for q in constants for source in q.components} == {SCATTER}


def own_part(quantity: Quantity) -> Quantity:
    own = {source: c for source, c in quantity.components.items() if not source.shared}
    return Quantity(quantity.value, quantity.unit, own)


def shared_part(quantity: Quantity) -> Quantity:
    shared = {source: c for source, c in quantity.components.items() if source.shared}
    return Quantity(quantity.value, quantity.unit, shared)


def _regression(
    values: Array,
    jacobian: Array,
    residuals: Array,
    errors: Sequence[Quantity],
    weight: Array,
    weights: str,
) -> Regression:
    dof = len(residuals) - len(values)
    chi_square = float(weight @ residuals**2) / dof if dof else None
    if weights == "none":
        errors = [shared_part(q) for q in errors]
    constants = [Quantity(float(value), "1") for value in values]
    if len(values) and (dof or weights == "stated"):
        constants = with_fit_errors(constants, jacobian, weight, errors, weights, chi_square)
    return Regression(
        constants, weights, dof, chi_square, _outliers(jacobian, residuals, weight, weights)
    )


def with_fit_errors(
    constants: Sequence[Quantity],
    jacobian: Array,
    weight: Array,
    errors: Sequence[Quantity],
    weights: str,
    chi_square: float | None,
    owner: FitOwner | None = None,
    held: Sequence[tuple[Array, Quantity]] = (),
) -> list[Quantity]:
    """The constants with the points' `errors`, the scatter, and the errors of `held` constants.

    Each of `held` comes with the model's slope toward it.
    """
    # By QR, because constants can be so nearly collinear that forming JᵀWJ would lose them.
    q, r = np.linalg.qr(jacobian * np.sqrt(weight)[:, None])
    root = np.linalg.inv(r)
    gain = root @ q.T * np.sqrt(weight)
    name, variance = (SCATTER, chi_square or 0.0)
    if weights == "stated":
        name, variance = EXCESS_SCATTER, variance - 1
    owner, dof = owner or FitOwner(), len(weight) - len(constants)
    scatter = [
        Quantity(0.0, "1", {Source(name, owner, dof, axis): variance**0.5} if variance >= 0 else {})
        for axis in range(len(root))
    ]
    inputs = [*errors, *(constant for _, constant in held), *scatter]
    sensitivities = np.column_stack([gain, *(-gain @ slope for slope, _ in held), root])
    return [
        linear(constant.value, constant.unit, zip(row, inputs, strict=True))
        for constant, row in zip(constants, sensitivities, strict=True)
    ]


def _outliers(jacobian: Array, residuals: Array, weight: Array, weights: str) -> list[int]:
    """By externally studentized residuals, with Bonferroni's bound."""
    scaled, dof = residuals * np.sqrt(weight), len(residuals) - jacobian.shape[1] - 1
    if dof < 2:
        return []
    basis = np.linalg.qr(jacobian * np.sqrt(weight)[:, None])[0]
    shares = scaled**2 / np.maximum(1 - (basis**2).sum(axis=1), 1e-9)
    worst = int(np.argmax(shares))
    if weights == "stated" and shares[worst] < 4:  # within twice its own uncertainty
        return []
    others = float(scaled @ scaled - shares[worst]) / dof
    is_bad = (
        others > 0 and len(scaled) * t_tail((shares[worst] / others) ** 0.5, dof) < _FALSE_ALARM
    )
    return [worst] if is_bad else []


def propagate_rows(
    function: Callable[[Array, Array], Array],
    shared: Sequence[Quantity],
    rows: Sequence[Sequence[Quantity]],
    unit: str,
) -> list[list[Quantity]]:
    """`function(shared, rows)` gives a row of results for each row of inputs, all at once."""
    common = np.array([q.value for q in shared])
    table = np.array([[q.value for q in row] for row in rows])

    def shaped(values: Array, inputs: Array) -> Array:
        return function(values, inputs).reshape(len(rows), -1)

    def step(q: Quantity) -> float:
        return max(1e-3 * (q.u or 0.0), 1e-7 * abs(q.value), 1e-300)

    slopes: list[tuple[Array, Sequence[Quantity]]] = []
    for shift, q in zip(np.diag([step(q) for q in shared]), shared, strict=True):
        if q.u:
            change = shaped(common + shift, table) - shaped(common - shift, table)
            slopes.append((change / (2 * step(q)), [q] * len(rows)))
    for axis, column in zip(np.eye(table.shape[1]), zip(*rows, strict=True), strict=True):
        if any(q.u for q in column):
            steps = np.array([[step(q)] for q in column])
            change = shaped(common, table + steps * axis) - shaped(common, table - steps * axis)
            slopes.append((change / (2 * steps), column))
    return [
        [linear(v, unit, [(s[i, k], inputs[i]) for s, inputs in slopes]) for k, v in enumerate(row)]
        for i, row in enumerate(shaped(common, table))
    ]
