"""Compounds from the tables of the chemicals library, which is loaded only when one is needed."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from importlib import import_module
from typing import Any, NamedTuple

from simulators.substances.curve import Curve, boiling_at, through
from simulators.water import water_vapor_pressure
from simulators.world import GAS_CONSTANT

WATER = Curve(
    "the IAPWS saturation equation of 1992",
    lambda kelvin: math.log(water_vapor_pressure(kelvin)),
    250.0,
    647.0,
)
SUBLIMATION_DELTA_CP = -3 * GAS_CONSTANT  # assumed, for every crystal
NEAR_MELTING = 15.0  # K by which a liquid's equation may stop short of the melting point
POLING = "Poling, The Properties of Gases and Liquids, 5th edition"
LANDOLT = "Antoine's equation from the Landolt-Börnstein tables"

_Form = Callable[[Any, Any, float], float]  # Pa, from the library, a row of its table, and K
_FORMS: dict[str, _Form] = {
    "2.5-5": lambda lib, r, t: lib.Wagner(t, r.Tc, r.Pc, r.A, r.B, r.C, r.D),
    "3-6": lambda lib, r, t: lib.Wagner_original(t, r.Tc, r.Pc, r.A, r.B, r.C, r.D),
    "101": lambda lib, r, t: lib.EQ101(t, r.C1, r.C2, r.C3, r.C4, r.C5),
    "log10": lambda lib, r, t: lib.Antoine(t, r.A, r.B, r.C),
    "ln": lambda lib, r, t: lib.Antoine(t, r.A, r.B, r.C, math.e),
}


class _Table(NamedTuple):
    name: str
    form: str
    source: str
    ends: tuple[str, str] = ("Tmin", "Tmax")


# Those that cover the whole liquid range come first.
_LIQUIDS = (
    _Table("Psat_data_WagnerPoling", "2.5-5", f"Wagner's equation from {POLING}"),
    _Table(
        "Psat_data_WagnerMcGarry", "3-6", "Wagner's equation from McGarry (1983)", ("Tmin", "Tc")
    ),
    _Table("Psat_data_Perrys2_8", "101", "the DIPPR equation from Perry's Handbook, 8th edition"),
    _Table(
        "Psat_data_VDI_PPDS_3", "2.5-5", "Wagner's equation from the VDI Heat Atlas", ("Tm", "Tc")
    ),
    _Table("Psat_data_AntoinePoling", "log10", f"Antoine's equation from {POLING}"),
    _Table("Psat_data_Landolt_Antoine", "ln", LANDOLT),
)
_CRYSTALS = (_Table("Psub_data_Landolt_Antoine", "ln", LANDOLT),)


class Entry(NamedTuple):
    """What the library knows, in SI."""

    name: str
    cas: str
    molar_mass: float
    melting_point: float | None
    fusion: float | None
    boiling_point: float | None
    critical: tuple[float, float] | None  # K and Pa
    acentric_factor: float | None


def _library() -> Any:
    return import_module("chemicals")


@cache
def look_up(identifier: str) -> Entry | None:
    library = _library()
    try:
        # It takes an empty name for vanadium.
        found = library.search_chemical(identifier) if identifier.strip() else None
    except (ValueError, LookupError):
        return None
    if found is None:
        return None
    melting, fusion, boiling, kelvin, pascals, omega = (
        float(value) if value is not None and math.isfinite(value) else None
        for name in ("Tm", "Hfus", "Tb", "Tc", "Pc", "omega")
        for value in [getattr(library, name)(found.CASs)]
    )
    critical = (kelvin, pascals) if kelvin and pascals else None
    return Entry(
        found.common_name, found.CASs, found.MW / 1e3, melting, fusion, boiling, critical, omega
    )


def formula_mass(formula: str) -> float | None:
    """kg/mol."""
    library = _library()
    with suppress(ValueError, LookupError):
        return float(library.molecular_weight(library.nested_formula_parser(formula))) / 1e3
    return None


def liquid_curve(entry: Entry) -> Curve | None:
    if curve := next(_liquid_curves(entry), None):
        return curve
    if entry.boiling_point:
        return boiling_at(entry.boiling_point, "its boiling point in the chemicals library")
    return None


def crystal_curve(entry: Entry) -> Curve | None:
    """The tables' equations for crystals are short and bend too much, so they come second."""
    melting, fusion = entry.melting_point, entry.fusion
    if not (melting and fusion):
        return next(_curves(entry, _CRYSTALS), None)
    liquid = next((c for c in _liquid_curves(entry) if c.low < melting + NEAR_MELTING), None)
    if liquid is None and (tabulated := next(_curves(entry, _CRYSTALS), None)):
        return tabulated
    if (liquid := liquid or liquid_curve(entry)) is None:
        return None
    source = (
        f"the liquid at its melting point by {liquid.source}; an enthalpy of fusion of "
        f"{fusion / 1e3:.4g} kJ/mol; and an assumed ΔCp of {SUBLIMATION_DELTA_CP:.1f} J/(mol K)"
    )
    enthalpy = liquid.enthalpy(melting) + fusion
    return through(source, melting, liquid.pressure(melting), enthalpy, SUBLIMATION_DELTA_CP)


def viscosity(entry: Entry, kelvin: float) -> float | None:
    """Pa s of the thin vapor, by Stiel and Thodos."""
    if not entry.critical:
        return None
    return float(_library().Stiel_Thodos(kelvin, *entry.critical, 1e3 * entry.molar_mass))


def second_virial(entry: Entry, kelvin: float) -> float | None:
    """m³/mol, by Tsonopoulos."""
    if not entry.critical or entry.acentric_factor is None:
        return None
    return float(_library().BVirial_Tsonopoulos(kelvin, *entry.critical, entry.acentric_factor))


def _liquid_curves(entry: Entry) -> Iterator[Curve]:
    if entry.cas == "7732-18-5":
        yield WATER
    yield from _curves(entry, _LIQUIDS)


def _curves(entry: Entry, tables: tuple[_Table, ...]) -> Iterator[Curve]:
    for table in tables:
        rows = getattr(_library().vapor_pressure, table.name)
        if entry.cas in rows.index and _is_sound(curve := _curve(table, rows.loc[[entry.cas]])):
            yield curve


def _curve(table: _Table, rows: Any) -> Curve:
    library, row, form = _library(), next(rows.itertuples()), _FORMS[table.form]
    low, high = (float(getattr(row, end)) for end in table.ends)
    source = f"{table.source} ({low:.0f} to {high:.0f} K, as in chemicals {library.__version__})"
    return Curve(source, lambda kelvin: math.log(form(library, row, kelvin)), low, high)


def _is_sound(curve: Curve) -> bool:
    """Some rows lack an end of their range, or have a misprint."""
    with suppress(ValueError, ArithmeticError):
        return curve.low < curve.high and all(
            1e-12 < curve.pressure(end) < 1e9 and 50 < curve.enthalpy(end) < 1e6
            for end in (curve.low, curve.high)
        )
    return False
