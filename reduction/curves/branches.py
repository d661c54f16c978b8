"""One fit for the crystal and one for the liquid, as one result."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from reduction.curves.comparison import with_comparison
from reduction.curves.fit import CurveFit, fit_curve
from reduction.curves.options import CurveOptions
from reduction.curves.point import Point
from reduction.curves.reference import KJ_PER_MOL
from reduction.curves.summary import curve_result
from reduction.curves.triple_point import TriplePoint, crossing
from reduction.errors import InputError, located
from reduction.quantities.constants import STANDARD_ATMOSPHERE
from reduction.quantities.uncertainty import Quantity, finite_json, linear
from reduction.results.formatting import format_quantity
from reduction.results.result import Facts, Figure, Notice, Result
from reduction.substances.heat_capacity import Phase

_PHASES: tuple[Phase, Phase] = ("crystal", "liquid")


def branches_result(
    points: Sequence[Point],
    phases: Sequence[Phase],
    *,
    title: str,
    options: CurveOptions,
    compare: bool = False,
) -> Result:
    """`phases` has an entry for each point. Keys that describe one curve are the liquid's."""
    if isinstance(options.delta_cp, Quantity):
        raise InputError(
            "a crystal and its liquid differ in ΔCp, so one value cannot serve both; "
            "use --delta-cp fit or another model, or fit each phase from a table of its own"
        )
    own = {
        phase: [point for point, its in zip(points, phases, strict=True) if its == phase]
        for phase in _PHASES
    }
    fits = {}
    for phase in _PHASES:
        with located(f"{phase} branch"):
            model = replace(options, phase=phase).chosen_model()
            fits[phase] = fit_curve(own[phase], model, options.weights)
    crystal, liquid = fits["crystal"], fits["liquid"]
    triple = _triple_point(crystal, liquid, options)

    # What is asked for is answered from the phase that is stable there.
    melting = triple.temperature.value if triple else (crystal.range[1] + liquid.range[0]) / 2
    melting_pressure = liquid.pressure(melting).value
    at = [_PHASES[bool(t >= melting)] for t in options.at]
    at_pressures = [_PHASES[bool(p >= melting_pressure)] for p in options.at_pressures]
    results = {}
    for phase in _PHASES:
        chosen = replace(
            options,
            phase=phase,
            at=_belonging(options.at, at, phase),
            at_pressures=_belonging(options.at_pressures, at_pressures, phase),
        )
        with located(f"{phase} branch"):
            result = curve_result(own[phase], title=title, options=chosen)
        results[phase] = with_comparison(result, own[phase], chosen) if compare else result
    merged = _merged(results, phases, [*at, *at_pressures])
    return _with_triple_point(merged, triple, (*crystal.range, *liquid.range), options)


def _triple_point(crystal: CurveFit, liquid: CurveFit, options: CurveOptions) -> TriplePoint | None:
    if not (t := crossing(crystal, liquid)):
        return None
    p, fusion = liquid.pressure(t), None
    with suppress(InputError):  # the vapor may be too dense for a real-gas correction
        high, low = options.enthalpy(crystal, t), options.enthalpy(liquid, t)
        fusion = linear(high.value - low.value, "J/mol", [(1, high), (-1, low)] if t.u else [])
    return TriplePoint(t, p if t.u else Quantity(p.value, "Pa"), fusion)


def _belonging(values: Sequence[float], phases: Sequence[Phase], phase: Phase) -> tuple[float, ...]:
    return tuple(value for value, its in zip(values, phases, strict=True) if its == phase)


def _interleaved(lists: Mapping[Phase, Any], order: Sequence[Phase]) -> list[tuple[Phase, Any]]:
    remaining = {phase: iter(entries) for phase, entries in lists.items()}
    return [(phase, next(remaining[phase])) for phase in order]


def _merged(
    results: Mapping[Phase, Result], phases: Sequence[Phase], asked: Sequence[Phase]
) -> Result:
    liquid = results["liquid"]
    data = {**liquid.data, "branches": {phase: r.to_json() for phase, r in results.items()}}
    for key, order in (("points", phases), ("at", asked)):
        entries = _interleaved({phase: r.data[key] for phase, r in results.items()}, order)
        data[key] = [{**entry, "phase": phase} for phase, entry in entries]
    rows = _interleaved({phase: r.points.rows for phase, r in results.items()}, phases)
    figures: dict[str, Figure] = {}
    for phase, result in results.items():
        for figure in result.figures:
            earlier = figures[figure.name].series if figure.name in figures else []
            series = [replace(each, label=f"{phase}: {each.label}") for each in figure.series]
            figures[figure.name] = replace(figure, series=[*earlier, *series])
    return replace(
        liquid,
        data=data,
        points=replace(
            liquid.points,
            columns=[*liquid.points.columns, "phase"],
            rows=[[*row, phase] for phase, row in rows],
        ),
        sections=[
            Facts("Branches", [(phase.capitalize(), r.headline) for phase, r in results.items()]),
            *(
                replace(section, title=f"{phase.capitalize()}: {section.title}")
                for phase, result in results.items()
                for section in result.sections
            ),
        ],
        figures=list(figures.values()),
        warnings=[
            Notice(warning.code, f"{phase.capitalize()}: {warning.message}")
            for phase, result in results.items()
            for warning in result.warnings
        ],
    )


def _with_triple_point(
    result: Result, triple: TriplePoint | None, ends: Sequence[float], options: CurveOptions
) -> Result:
    data: dict[str, Any] = {**result.data, "triple_point": None}
    if not triple:
        message = (
            "The crystal's curve does not rise through the liquid's near the measured range, so "
            "there is no triple point. Check each row's phase, and the points near melting."
        )
        return replace(
            result, data=data, warnings=[Notice("no_triple_point", message), *result.warnings]
        )
    data["triple_point"] = {name: finite_json(q) for name, q in triple._asdict().items()}
    t = format_quantity(triple.temperature, options.temperature_unit)
    p = format_quantity(triple.pressure, options.pressure_unit)
    items = [("Temperature", t), ("Pressure", p)]
    if fusion := triple.enthalpy_of_fusion:
        heat = f"{format_quantity(fusion, KJ_PER_MOL)}, {options.enthalpy_basis}"
        items.append(("Enthalpy of fusion", heat))
    warnings = []
    if not min(ends) <= triple.temperature.value <= max(ends):
        message = f"The triple point, {t}, is outside the measured range."
        warnings.append(Notice("extrapolation", message))
    if triple.pressure.value > STANDARD_ATMOSPHERE:
        data |= {"normal_boiling_point": None, "enthalpy_at_boiling_point": None}
        message = (
            "The triple point is above 101.325 kPa, so the substance sublimes there. "
            "The liquid branch's boiling point is that of a supercooled liquid."
        )
        warnings.append(Notice("sublimes", message))
    return replace(
        result,
        headline=f"Triple point {t} and {p}",
        data=data,
        sections=[Facts("Triple point, where the branches cross", items), *result.sections],
        warnings=[*warnings, *result.warnings],
    )
