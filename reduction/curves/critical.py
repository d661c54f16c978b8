"""Critical constants: as given, or else looked up."""

import math
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from reduction.errors import InputError
from reduction.uncertainty import Quantity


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


def origin_note(constant: Quantity) -> str:
    return f" ({constant.origin})" if isinstance(constant, LookedUp) else ""


@cache
def _look_up(compound: str) -> Critical:
    import chemicals

    try:
        # The library takes an empty name for vanadium.
        found = chemicals.search_chemical(compound) if compound else None
    except (ValueError, LookupError):
        found = None
    if found is None:
        raise InputError(
            f"--compound: the chemicals library does not know {compound!r}; try its CAS number, "
            "or give --critical-temperature and --critical-pressure"
        )
    cas = found.CASs
    origin = f"looked up in chemicals {chemicals.__version__} for {found.common_name}, CAS {cas}"
    values = {"K": chemicals.Tc(cas), "Pa": chemicals.Pc(cas), "1": chemicals.omega(cas)}
    return Critical(
        *(
            LookedUp(float(x), unit, origin=origin) if x is not None and math.isfinite(x) else None
            for unit, x in values.items()
        )
    )
