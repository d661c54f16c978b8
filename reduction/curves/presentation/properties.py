"""What follows from a curve, in words and JSON: its headline, and the states that it gives."""

from collections.abc import Iterator, Sequence

from reduction.curves.fit import CurveFit
from reduction.curves.options import FitOptions
from reduction.curves.presentation.equation import range_text
from reduction.curves.presentation.options import enthalpy_basis
from reduction.curves.properties import BoilingPoint, Properties, State
from reduction.curves.reference import Reference
from reduction.errors import InputError
from reduction.quantities.constants import REFERENCE_TEMPERATURE, STANDARD_PRESSURE
from reduction.quantities.uncertainty import Quantity, finite_json
from reduction.quantities.units import Unit, unit
from reduction.results.formatting import format_in, format_quantity
from reduction.results.result import Facts, Grid, Notice, Part
from reduction.substances.heat_capacity import UnmeasuredDeltaCp, transition
from reduction.substances.presentation import delta_cp_basis

KJ_PER_MOL = unit("kJ/mol", "molar_energy")
_ROUNDING = 1e-6  # K beyond the fitted range that is no extrapolation


def headline_of(found: Properties, options: FitOptions) -> tuple[str, str]:
    """The headline, and its brief form."""
    if main := found.main_enthalpy:
        q, change = main.enthalpy.quantity, transition(options.phase)
        heat = format_quantity(q, KJ_PER_MOL)
        return f"Enthalpy of {change} {heat} at {main.temperature:g} K", brief_of(q, KJ_PER_MOL)
    if found.boiling_point:
        t, t_unit = found.boiling_point.temperature.quantity, options.temperature_unit
        return f"Normal boiling point {format_quantity(t, t_unit)}", brief_of(t, t_unit)
    return "The fitted curve does not reach 101.325 kPa, so it has no normal boiling point", ""


def brief_of(quantity: Quantity, shown_in: Unit) -> str:
    """A number with no uncertainty does not stand alone for a result."""
    return format_quantity(quantity, shown_in) if quantity.u else ""


def property_parts(found: Properties, fit: CurveFit, options: FitOptions) -> Iterator[Part]:
    t_unit = options.temperature_unit
    evaluated_at: list[tuple[str, float]] = []
    if found.reference:
        yield _reference_part(found.reference, fit, options)
        evaluated_at.append((f"{REFERENCE_TEMPERATURE} K", REFERENCE_TEMPERATURE))
    if boiling := found.boiling_point:
        part, t = _boiling_part(boiling, options), boiling.temperature.quantity
        if found.main_enthalpy:
            yield Part(part.data)
        else:
            yield part
            evaluated_at.append(
                (f"The normal boiling point, {format_quantity(t, t_unit)},", t.value)
            )
    states = [*found.at_temperatures, *found.at_pressures]
    listed = [
        {key: finite_json(each.quantity) for key, each in s._asdict().items()} for s in states
    ]
    yield Part({"at": listed})
    if options.at or options.at_pressures:
        yield Part(sections=[_state_grid(states, options)])
        temperatures = (state.temperature.quantity for state in states)
        evaluated_at += [(format_quantity(t, t_unit), t.value) for t in temperatures]
    yield Part(warnings=_extrapolations(evaluated_at, fit, t_unit))


def _reference_part(state: Reference, fit: CurveFit, options: FitOptions) -> Part:
    items = [
        ("Vapor pressure", format_quantity(state.pressure, options.pressure_unit)),
        ("Enthalpy, ΔH", format_quantity(state.enthalpy, KJ_PER_MOL)),
        ("Entropy, ΔS", format_quantity(state.entropy)),
        ("Gibbs energy, ΔG", format_quantity(state.gibbs_energy, KJ_PER_MOL)),
    ]
    origin = None
    if delta_cp := state.delta_cp:
        origin, basis = "given" if fit.model.fixed else "fitted", ""
        if isinstance(delta_cp, UnmeasuredDeltaCp):
            origin, basis = delta_cp.origin, delta_cp_basis(delta_cp)
        if fit.model.fixed and not delta_cp.u:
            basis += "; taken as exact"
        items.append(("ΔCp", f"{format_quantity(delta_cp)}, {origin}{basis}"))
    items.append(("Standard state", f"ideal gas at p° = {STANDARD_PRESSURE:g} Pa"))
    data = {
        "temperature": Quantity(REFERENCE_TEMPERATURE, "K").to_json(),
        **{name: finite_json(q) for name, q in state._asdict().items()},
        "delta_cp_origin": origin,
        "standard_pressure": Quantity(STANDARD_PRESSURE, "Pa").to_json(),
    }
    title = f"{transition(options.phase).capitalize()} at {REFERENCE_TEMPERATURE} K"
    return Part({"reference": data}, [Facts(title, items)])


def _boiling_part(boiling: BoilingPoint, options: FitOptions) -> Part:
    t = boiling.temperature.quantity
    if isinstance(boiling.enthalpy, InputError):
        enthalpy, heat = None, f"none: {boiling.enthalpy}"
    else:
        enthalpy = boiling.enthalpy.quantity
        heat = f"{format_quantity(enthalpy, KJ_PER_MOL)}, {enthalpy_basis(options)}"
    items = [
        ("Boiling point", format_quantity(t, options.temperature_unit)),
        ("Enthalpy of vaporization", heat),
    ]
    return Part(
        {
            "normal_boiling_point": finite_json(t),
            "enthalpy_at_boiling_point": finite_json(enthalpy),
        },
        [Facts("At 101.325 kPa", items)],
    )


def _state_grid(states: Sequence[State], options: FitOptions) -> Grid:
    t_unit, p_unit = options.temperature_unit, options.pressure_unit
    columns = [f"T/{t_unit.symbol}", f"p/{p_unit.symbol}", "ΔH/(kJ/mol)"]
    rows = [
        list(map(format_in, (each.quantity for each in state), (t_unit, p_unit, KJ_PER_MOL)))
        for state in states
    ]
    return Grid("On the curve", columns, rows, [f"ΔH is {enthalpy_basis(options)}."])


def _extrapolations(
    named: Sequence[tuple[str, float]], fit: CurveFit, t_unit: Unit
) -> list[Notice]:
    low, high = fit.range
    outside = dict.fromkeys(
        name for name, t in named if not low - _ROUNDING <= t <= high + _ROUNDING
    )
    fitted = f"the fitted range, {range_text(fit, t_unit)}"
    return [Notice("extrapolation", f"{name} is outside {fitted}.") for name in outside]
