"""Collections as a result: the curve, and the checks that belong to this method."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from types import MappingProxyType
from typing import Any

from reduction.curves import CurveOptions, Point, curve_result, fit_curve
from reduction.curves.equation import equation_facts, equation_json
from reduction.curves.reference import KJ_PER_MOL, Reference, reference_state
from reduction.curves.summary import rms_residual
from reduction.errors import InputError
from reduction.quantities.constants import REFERENCE_TEMPERATURE
from reduction.quantities.uncertainty import Quantity, Source, finite_json
from reduction.results.formatting import format_quantity
from reduction.results.result import Facts, Grid, Notice, Result
from reduction.transpiration.collection import Collection, TranspirationOptions
from reduction.transpiration.gas import DALTON_FORMS
from reduction.transpiration.plateau import Plateau, plateau_test
from reduction.transpiration.pressures import Solution, solve
from reduction.transpiration.steps import collection_grid, reduction_facts, trail

_MISMATCH = 0.05


def transpiration_result(
    collections: Sequence[Collection],
    *,
    title: str,
    options: TranspirationOptions,
    trails: Mapping[int, Facts] = MappingProxyType({}),
    sections: Sequence[Facts | Grid] = (),
    warnings: Sequence[Notice] = (),
    data: Mapping[str, Any] = MappingProxyType({}),
    require_fit: bool = True,
) -> Result:
    """Reduce and fit the collections. `trails` is by index into them, and each gains our steps.

    Without `require_fit`, what is wrong with the points becomes a warning and not an error.
    """
    collections, problems = _screened(collections)
    forms = {form: solve(collections, replace(options, dalton=form)) for form in DALTON_FORMS}
    solution = forms[options.dalton]
    if solution.problem:
        problems.append(Notice("no_trap_term", solution.problem))
    if problems and require_fit:
        raise InputError(problems[0].message)

    trap = solution.trap_pressure
    mismatched = [_mismatched(i, c, forms) for i, c in enumerate(collections)]
    points = [
        _annotated(c, point, solution, mismatch)
        for c, point, mismatch in zip(collections, solution.points, mismatched, strict=True)
    ]
    plateau = _plateau(collections, solution)
    antoine, antoine_facts = _antoine(points, options.curve)
    references = {form: _reference(found) for form, found in forms.items()}
    own_sections: list[Facts | Grid] = []
    if solution.fit and solution.fit.model.name != "Antoine":
        own_sections.append(antoine_facts)
    own_sections += [
        reduction_facts(options, trap),
        Facts("Flow plateau", [("Result", plateau.message)]),
        *sections,
    ]
    if collections:
        own_sections.append(collection_grid(collections, forms, options))
    notices = [
        *warnings,
        *problems,
        *_trap_warning(options),
        *_mismatch_warning([c.row for c, m in zip(collections, mismatched, strict=True) if m]),
        *_dalton_warning(references, options),
    ]
    if plateau.status == "dependent":
        notices.append(Notice("flow_dependence", plateau.message))
    return curve_result(
        points,
        title=title,
        options=options.curve,
        trails={
            i: trail(trails.get(i), c, point, options, trap)
            for i, (c, point) in enumerate(zip(collections, points, strict=True))
        },
        sections=own_sections,
        warnings=notices,
        data={
            **data,
            "molar_mass": Quantity(options.molar_mass, "kg/mol").to_json(),
            "dalton": options.dalton,
            "dalton_forms": {form: _state_json(state) for form, state in references.items()},
            "trap_pressure": finite_json(trap),
            "plateau": plateau.to_json(),
            "antoine": antoine,
        },
        require_fit=require_fit,
        at_reference=True,
        owner=solution.owner,
    )


def _screened(collections: Sequence[Collection]) -> tuple[list[Collection], list[Notice]]:
    """With those that give no pressure flagged and left out of the fit."""
    screened, problems = [], []
    for c in collections:
        if c.waiting:
            c = replace(c, flags=c.flags or ("waiting",))
        elif c.used and c.fault:
            message = f"row {c.row}: {c.fault}; correct the row or leave it out"
            problems.append(Notice("unusable", message))
            c = replace(c, used=False, flags=(*c.flags, "unusable"))
        screened.append(c)
    return screened, problems


def _mismatched(index: int, c: Collection, forms: Mapping[str, Solution]) -> bool:
    stated = c.stated_pressure
    ours = [solution.points[index].pressure.value for solution in forms.values()]
    return stated is not None and all(abs(stated - p) > _MISMATCH * p for p in ours)


def _annotated(c: Collection, point: Point, solution: Solution, mismatch: bool) -> Point:
    p, fit = point.pressure, solution.fit
    if fit and fit.weights == "none" and all(source.shared for source in p.components):
        # Otherwise the small error of the trap term would pass for the whole uncertainty.
        scatter = math.sqrt(fit.reduced_chi_square or 0.0) * p.value
        p = p.with_error(Source("scatter about the curve", c.row), None if c.fault else scatter)
    extra = {
        "mass": finite_json(c.mass),
        "carrier": finite_json(c.carrier),
        "flow": None if c.flow is None else finite_json(Quantity(c.flow, "m³/s")),
    }
    if c.stated_pressure is not None:
        extra["stated_pressure"] = finite_json(Quantity(c.stated_pressure, "Pa"))
    flags = (*point.flags, "mismatch") if mismatch else point.flags
    return replace(point, pressure=p, flags=flags, extra={**extra, **point.extra})


def _plateau(collections: Sequence[Collection], solution: Solution) -> Plateau:
    fit = solution.fit
    rows = []
    for index, (c, point) in enumerate(zip(collections, solution.points, strict=True)):
        t, p = c.temperature.value, point.pressure.value
        if c.used and c.flow and 0 < c.flow < math.inf and 0 < t < math.inf:
            residual = fit.residuals[index] if fit and fit.weights == "stated" else None
            rows.append((t, p, c.flow, (p / residual.u) ** 2 if residual and residual.u else 1.0))
    return plateau_test(*([row[i] for row in rows] for i in range(4)))


def _antoine(points: Sequence[Point], options: CurveOptions) -> tuple[dict[str, Any] | None, Facts]:
    title = "Antoine equation, for comparison"
    try:
        fit = fit_curve(points, "antoine", options.weights)
    except InputError as error:
        cause, _, _ = str(error).partition(";")  # its advice is for those who need this fit
        return None, Facts(title, [("None", cause)])
    rms = rms_residual(points, fit)
    facts = equation_facts(fit, rms, options.temperature_unit, options.pressure_unit)
    return (
        {**equation_json(fit), "rms_relative_residual": rms},
        Facts(title, [*facts.items, ("RMS residual", f"{100 * rms:.2g} %")]),
    )


def _reference(solution: Solution) -> Reference | None:
    try:
        return reference_state(solution.fit) if solution.fit and not solution.problem else None
    except InputError:  # the curve has no value there, which its own description reports
        return None


def _state_json(state: Reference | None) -> dict[str, Any] | None:
    if not state:
        return None
    return {"pressure": finite_json(state.pressure), "enthalpy": finite_json(state.enthalpy)}


def _trap_warning(options: TranspirationOptions) -> list[Notice]:
    if options.trap_temperature or options.trap_pressure:
        return []
    message = (
        "The trap is assumed to let no vapor escape. If some does, p is too low and ΔH too high; "
        "give the trap's temperature (--trap-temperature) or p there (--trap-pressure)."
    )
    return [Notice("assumed", message)]


def _mismatch_warning(rows: Sequence[int]) -> list[Notice]:
    if not rows:
        return []
    message = (
        f"The stated pressure is more than {100 * _MISMATCH:g} % from both forms of Dalton's law "
        f"in row{'s' * (len(rows) > 1)} {', '.join(map(str, rows))}. Check the p, mass and volume "
        "there. The fit uses the recomputed pressures."
    )
    return [Notice("mismatch", message)]


def _dalton_warning(
    references: Mapping[str, Reference | None], options: TranspirationOptions
) -> list[Notice]:
    name = next(form for form in references if form != options.dalton)
    ours, other = references[options.dalton], references[name]
    if not (ours and other):
        return []
    heat = other.enthalpy.value - ours.enthalpy.value
    rise = other.pressure.value - ours.pressure.value
    if abs(heat) <= (ours.enthalpy.u or math.inf) and abs(rise) <= (ours.pressure.u or math.inf):
        return []
    message = (
        "The two forms of Dalton's law differ by more than the uncertainty. This result uses the "
        f"{options.dalton} form. At {REFERENCE_TEMPERATURE} K the {name} form gives "
        f"ΔH = {format_quantity(other.enthalpy, KJ_PER_MOL)} ({heat / 1000:+.2f} kJ/mol) and "
        f"p = {format_quantity(other.pressure, options.curve.pressure_unit)} "
        f"({100 * rise / ours.pressure.value:+.2f} %). The dilute form neglects the vapor's own "
        "volume."
    )
    return [Notice("dalton_forms", message)]
