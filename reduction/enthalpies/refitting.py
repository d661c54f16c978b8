"""Increments from measured compounds, and which of them the compounds cannot determine."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from reduction.enthalpies.increments import PUBLISHED_SCATTER, Increment, Scheme, no_increment
from reduction.enthalpies.patterns import Pattern
from reduction.enthalpies.predicting import new_compound_error
from reduction.quantities.arrays import Array
from reduction.quantities.uncertainty import Quantity, linear
from reduction.statistics.regression import Regression, fit_linear

_ROUNDING = 1e-8  # in a matrix of small whole numbers


@dataclass(frozen=True)
class Refit:
    scheme: Scheme
    regression: Regression
    fitted: list[str]
    """In the order of the regression's constants."""
    held: list[str]
    """They occur in the compounds, but keep their values so that the others can be found."""
    undetermined: list[str]
    """The compounds fix only sums of these; `held` are among them."""
    absent: list[str]
    blind: Array
    """Projects counts of increments onto what the compounds say nothing of."""

    def determines(self, pattern: Pattern) -> bool:
        """Whether the compounds alone fix that pattern's sum."""
        if self.scheme.unknown([pattern]):
            return False
        return bool(np.abs(_counts(self.scheme, [pattern]) @ self.blind).max() < _ROUNDING)

    def estimate(self, pattern: Pattern) -> Quantity:
        found = self.scheme.estimate(pattern)
        if self.determines(pattern) or not self.regression.dof:
            return found
        return linear(found.value, found.unit, [(1.0, found), (1.0, PUBLISHED_SCATTER)])


def refit(
    scheme: Scheme,
    compounds: Sequence[tuple[Pattern, Quantity]],
    others: Sequence[Pattern] = (),
    weights: str = "none",
    assume_zero: bool = False,
) -> Refit:
    """Each new kind of pair gets an increment. `others` are patterns to be estimated afterward."""
    patterns = [pattern for pattern, _ in compounds]
    new = scheme.unknown(patterns)
    scheme = scheme.assuming_zero(scheme.unknown([*patterns, *others]) if assume_zero else new)
    before, design = scheme.increments, _counts(scheme, patterns)
    names = list(before)
    free = _independent(design, sorted(range(len(names)), key=lambda n: _turn(before[names[n]])))
    fitted = [names[n] for n in free]
    present = [name for name, column in zip(names, design.T, strict=True) if column.any()]
    held = [name for name in present if name not in fitted]
    if not assume_zero and (missing := [name for name in held if name in new]):
        raise no_increment(missing, "is known, and these compounds cannot tell it from the others")
    observed = []
    for (_, enthalpy), counts in zip(compounds, design, strict=True):
        terms = [(1.0, enthalpy), *((-counts[names.index(h)], before[h].value) for h in held)]
        observed.append(linear(sum(c * q.value for c, q in terms), "J/mol", terms))
    fit = fit_linear(design[:, free], observed, weights)
    after = before | {
        name: Increment(name, replace(q, unit="J/mol"), "fitted")
        for name, q in zip(fitted, fit.constants, strict=True)
    }
    residuals = np.array([q.value for q in observed]) - design[:, free] @ fit.values
    blind = np.eye(len(names)) - np.linalg.pinv(design, _ROUNDING) @ design
    return Refit(
        Scheme(
            {term: after[each.name] for term, each in scheme.by_term.items()},
            new_compound_error(fit, residuals) if fit.dof else scheme.scatter,
            max(1, *(pattern.pairs for pattern in patterns)),
        ),
        fit,
        fitted,
        held,
        [name for name in present if np.abs(blind[names.index(name)]).max() > _ROUNDING],
        [name for name in names if name not in present],
        blind,
    )


def _counts(scheme: Scheme, patterns: Sequence[Pattern]) -> Array:
    names = list(scheme.increments)
    counted = {p: {each.name: count for count, each in scheme.counted(p)} for p in set(patterns)}
    return np.array([[counted[p].get(name, 0) for name in names] for p in patterns], dtype=float)


def _turn(increment: Increment) -> int:
    """Lowest is fitted first, so that the best known are the ones to be held."""
    last = ["H→I", "H→Br", "H→Cl", "H→F", "benzene"]
    if increment.name in last:
        return 2 + last.index(increment.name)
    return 0 if increment.origin == "assumed" else 1


def _independent(design: Array, order: Sequence[int]) -> list[int]:
    """As many columns as can be told apart, taken in that order."""
    chosen: list[int] = []
    for column in order:
        if np.linalg.matrix_rank(design[:, [*chosen, column]], _ROUNDING) > len(chosen):
            chosen.append(column)
    return sorted(chosen)
