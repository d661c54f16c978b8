"""Each compound's enthalpy as a sum of increments, beside its measured one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from reduction.enthalpies import refitting
from reduction.enthalpies.increments import Scheme
from reduction.enthalpies.measured import Measured
from reduction.enthalpies.patterns import Pattern
from reduction.errors import InputError
from reduction.quantities.uncertainty import Quantity

Flag = Literal["assumed", "extrapolation", "not_from_fit"]


class Compound(NamedTuple):
    given: Measured
    pattern: Pattern


@dataclass(frozen=True)
class Additivity:
    compounds: Sequence[Compound]
    estimates: Mapping[Pattern, Quantity]
    """In the order of first appearance."""
    before: Scheme
    fit: refitting.Refit | None

    @property
    def scheme(self) -> Scheme:
        return self.fit.scheme if self.fit else self.before

    @property
    def used(self) -> list[Compound]:
        return [each for each in self.compounds if each.given.used]

    @property
    def outliers(self) -> list[Measured]:
        return [self.used[n].given for n in self.fit.regression.outliers] if self.fit else []

    def residual(self, compound: Compound) -> Quantity:
        return compound.given.residual(self.estimates[compound.pattern].value)

    def flags(self, pattern: Pattern) -> list[Flag]:
        applies: dict[Flag, bool] = {
            "assumed": any(each.origin == "assumed" for _, each in self.scheme.counted(pattern)),
            "extrapolation": pattern.pairs > self.scheme.most_pairs,
            "not_from_fit": self.fit is not None and not self.fit.determines(pattern),
        }
        return [flag for flag, is_so in applies.items() if is_so]


def estimate_each(
    compounds: Sequence[Compound], scheme: Scheme, *, refit: bool, weights: str, assume_zero: bool
) -> Additivity:
    kinds, fit = list(dict.fromkeys(each.pattern for each in compounds)), None
    if refit:
        data = [(each.pattern, each.given.enthalpy) for each in compounds if each.given.used]
        if not data:
            raise InputError("no row of the table has an enthalpy that is used; give some to fit")
        fit = refitting.refit(scheme, data, kinds, weights, assume_zero)
    elif assume_zero:
        scheme = scheme.assuming_zero(scheme.unknown(kinds))
    estimates = {pattern: (fit or scheme).estimate(pattern) for pattern in kinds}
    return Additivity(compounds, estimates, scheme, fit)
