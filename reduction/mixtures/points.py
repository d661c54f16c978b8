"""One measured mixture, and what was done to it before the fit."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from reduction.quantities.uncertainty import Quantity


class Conditions(NamedTuple):
    temperature: Quantity
    pressure: Quantity


class Charge(NamedTuple):
    amounts: Sequence[Quantity]
    """The moles of each component in the cell."""
    vapor_share: float


@dataclass(frozen=True)
class MixturePoint:
    row: int
    temperature: Quantity
    pressure: Quantity
    x: Sequence[Quantity]
    measured_y: Sequence[Quantity] | None = None
    used: bool = True
    flags: tuple[str, ...] = ()
    extra: Mapping[str, Any] = field(default_factory=dict)
    """The caller's own, which the result passes on."""
    measured_at: Conditions | None = None
    """If the point was moved to the isotherm."""
    charge: Charge | None = None
    """If `x` comes from a mass balance."""

    @property
    def pure(self) -> int | None:
        """The component, if there is only one."""
        return next((i for i, x in enumerate(self.x) if x.value == 1), None)

    @property
    def is_complete(self) -> bool:
        return math.isfinite(sum(q.value for q in (self.pressure, *self.x)))
