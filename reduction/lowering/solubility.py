"""What the three methods give: a solubility, what it rests on, and what kept it from a value."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from reduction.quantities.uncertainty import Quantity
from reduction.statistics.averaging import root_mean_square
from reduction.statistics.regression import Regression


class Curve(NamedTuple):
    x: Sequence[float]
    y: Sequence[float]


@dataclass(frozen=True)
class Break:
    fit: Regression
    terms: int
    """Of the rising curve."""
    is_relative: bool
    """Whether Δp/p° was fitted, or Δp."""
    is_misplaced: bool
    """Whether the curves meet outside the gap between their points."""
    curve: Curve
    """Δp against x."""


@dataclass(frozen=True)
class Crossing:
    fit: Regression
    composition: Quantity
    temperature: Quantity
    """At which that composition is saturated."""
    is_extrapolated: bool
    unsaturated: Curve
    """p/p° against T, as is `saturated`."""
    saturated: Curve


class Departure(NamedTuple):
    """Of the solution from Raoult's law, at saturation."""

    relative: Quantity
    solutions: int
    """The unsaturated ones that it was found from."""
    is_tolerable: bool


@dataclass(frozen=True)
class RaoultsLaw:
    curve: Curve
    """Δp against x."""
    departure: Departure | None = None
    """None where it was not checked."""


@dataclass(frozen=True)
class NoBreak:
    lacking: Literal["unsaturated", "saturated"]
    """The side that has too few mixtures."""


@dataclass(frozen=True)
class NoCrossing:
    fraction: float


@dataclass(frozen=True)
class NotSaturated:
    """No mixture has more solute than dissolves."""


@dataclass(frozen=True)
class SaturatedDisagree:
    """The saturated mixtures differ widely in Δp."""


@dataclass(frozen=True)
class BelowDetection:
    limit: float
    """In Pa."""


Obstacle = NoBreak | NoCrossing | NotSaturated | SaturatedDisagree | BelowDetection


@dataclass(frozen=True)
class Solubility:
    """Of one isotherm or one composition. It has a value, or a bound, or neither."""

    temperature: Quantity
    mole_fraction: Quantity | None = None
    upper_bound: float | None = None
    lower_bound: float | None = None
    saturated: Mapping[int, bool] = field(default_factory=dict)
    """By row, as found."""
    residuals: Mapping[int, float] = field(default_factory=dict)
    """By row, in Pa."""
    basis: Break | Crossing | RaoultsLaw | None = None
    obstacle: Obstacle | None = None
    """Why there is no value."""

    @property
    def rms_residual(self) -> float:
        return root_mean_square(self.residuals.values())
