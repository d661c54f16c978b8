"""Compounds by name or CAS number, from the chemicals library."""

import math
from functools import cache
from typing import NamedTuple


class Known(NamedTuple):
    origin: str
    """Words for a result, which must say what was looked up and for which match."""
    formula: str
    cas: str
    critical_temperature: float | None
    critical_pressure: float | None
    acentric_factor: float | None


@cache
def look_up(compound: str) -> Known | None:
    # Here, since it is slow to load and few commands look anything up.
    import chemicals  # noqa: PLC0415

    try:
        # The library takes an empty name for vanadium.
        found = chemicals.search_chemical(compound) if compound.strip() else None
    except (ValueError, LookupError):
        found = None
    if found is None:
        return None
    cas = found.CASs
    values = (chemicals.Tc(cas), chemicals.Pc(cas), chemicals.omega(cas))
    return Known(
        f"looked up in chemicals {chemicals.__version__} for {found.common_name}, CAS {cas}",
        found.formula,
        cas,
        *(float(x) if x is not None and math.isfinite(x) else None for x in values),
    )
