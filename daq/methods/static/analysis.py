"""Reducing a static run: a mixture, a pure substance's curve, or a melting."""

import math
from collections.abc import Sequence
from statistics import median_low

from daq.analysis.curves import CONDITIONS, curve_of_run, curve_points
from daq.analysis.logged_run import LoggedRun
from daq.analysis.points import measure_points
from daq.analysis.settings import Settings
from daq.methods.charging.amounts import amount_measurers
from daq.methods.static.rig import StaticRig
from reduction.curves import melting_result
from reduction.errors import InputError
from reduction.mixtures.balance import balanced
from reduction.mixtures.isotherm import on_isotherm
from reduction.mixtures.options import VleOptions
from reduction.mixtures.points import MixturePoint
from reduction.mixtures.presentation.result import mixture_result
from reduction.quantities.uncertainty import Quantity
from reduction.results.result import Part, Result
from reduction.statistics.isotherms import FARTHEST, mean_temperature


def reduce(runs: Sequence[LoggedRun], settings: Settings) -> Result:
    rigs = [run.rig for run in runs if isinstance(run.rig, StaticRig)]
    if len(rigs[0].components) > 1:
        if any(rig.cell != rigs[0].cell for rig in rigs):
            raise InputError("These runs were made in different cells. Use --overlay.")
        return _mixture(runs, rigs[0], settings)
    return _melting(runs, rigs[0], settings) if rigs[0].is_melting else curve_of_run(runs, settings)


def _mixture(runs: Sequence[LoggedRun], rig: StaticRig, settings: Settings) -> Result:
    settings.allow_only("a mixture", "terms")
    assert rig.cell
    assert rig.plan
    amounts = amount_measurers(rig)
    measured = measure_points(runs, {**CONDITIONS, **amounts})
    points = [
        MixturePoint(
            p.row,
            p.values["temperature"],
            p.values["pressure"],
            [p.values[key] for key in amounts],
            None,
            p.used,
            p.flags,
            p.extra,
        )
        for p in measured.points
    ]
    temperature = Quantity(rig.plan.temperatures[0], "K")
    if used := [point.temperature for point in points if point.used]:
        middle = median_low(t.value for t in used)
        temperature = mean_temperature(
            [t for t in used if math.isclose(t.value, middle, abs_tol=FARTHEST)]
        )
    terms = 3 if settings.terms is None else settings.terms
    options = VleOptions(terms, "virial", settings.weights, pressure_unit=rig.units.of("pressure"))
    points = on_isotherm(points, temperature.value)
    return mixture_result(
        balanced(points, rig.cell.measured(), rig.system, temperature, options),
        rig.system,
        temperature,
        options,
        title=f"{rig.sample.name}, by the static method",
        own=Part(warnings=measured.warnings),
        trails=measured.trails,
        require_fit=False,
    )


def _melting(runs: Sequence[LoggedRun], rig: StaticRig, settings: Settings) -> Result:
    settings.allow_only("a melting")
    points, measured = curve_points(runs)
    logged = [point for run in runs for point in run.state.points.values()]
    return melting_result(
        points,
        [point.details["planned"]["melted"] for point in logged],
        (rig.units.of("temperature"), rig.units.of("pressure")),
        settings.weights,
        title=f"Melting of {rig.sample.name}",
        own=Part(warnings=measured.warnings),
        trails=measured.trails,
    )
