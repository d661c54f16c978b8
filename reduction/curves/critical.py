"""Critical constants: as given, or else looked up."""

from dataclasses import dataclass
from typing import NamedTuple

from reduction.errors import InputError
from reduction.quantities.uncertainty import Quantity
from reduction.substances.compounds import look_up


@dataclass(frozen=True)
class LookedUp(Quantity):
    """A constant that the user did not give, which every result has to say."""

    origin: str = ""


class Critical(NamedTuple):
    temperature: Quantity | None = None
    pressure: Quantity | None = None
    acentric_factor: Quantity | None = None

    def completed(self, compound: str | None) -> "Critical":
        """Checked, and with what is missing looked up by name or CAS number."""
        for name, q in (("temperature", self.temperature), ("pressure", self.pressure)):
            if q and not 0 < q.value < 1e12:
                raise InputError(f"--critical-{name}: {q.value:g} {q.unit} is not physical")
        if self.acentric_factor and not -1 < self.acentric_factor.value < 3:
            raise InputError("--acentric-factor: it must be between −1 and 3; benzene's is 0.21")
        if compound is None:
            return self
        pairs = zip(self, _look_up(compound.strip()), strict=True)
        return Critical(*(given or found for given, found in pairs))


def _look_up(compound: str) -> Critical:
    if (found := look_up(compound)) is None:
        raise InputError(
            f"--compound: the chemicals library does not know {compound!r}; try its CAS number, "
            "or give --critical-temperature and --critical-pressure"
        )
    values = {
        "K": found.critical_temperature,
        "Pa": found.critical_pressure,
        "1": found.acentric_factor,
    }
    return Critical(
        *(
            None if x is None else LookedUp(x, unit, origin=found.origin)
            for unit, x in values.items()
        )
    )
