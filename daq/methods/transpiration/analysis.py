"""Reducing a logged transpiration run."""

from collections.abc import Sequence
from dataclasses import replace

from daq.analysis.coverage import has_gap
from daq.analysis.logged_run import LoggedRun
from daq.analysis.measurement import Measurement, measure
from daq.analysis.points import NotEntered, curve_options, measure_points
from daq.analysis.settings import Settings
from daq.methods.transpiration.carrier import ambient_pressure, carrier, series
from daq.methods.transpiration.rig import TranspirationRig
from daq.rig.conversions import to_si
from daq.runs.state import LoggedPoint
from reduction.errors import InputError
from reduction.quantities.uncertainty import Quantity, Source
from reduction.quantities.units import unit
from reduction.results.formatting import format_quantity
from reduction.results.result import Result
from reduction.transpiration import Collection, TranspirationOptions, transpiration_result

_GRAMS = unit("g", "mass")


def reduce(runs: Sequence[LoggedRun], settings: Settings) -> Result:
    run = runs[0]
    rig = run.rig
    assert isinstance(rig, TranspirationRig)
    measured = measure_points(
        runs,
        {
            "temperature": _temperature,
            "total_pressure": ambient_pressure,
            "carrier": carrier,
            "mass": _mass,
        },
    )
    collections = [
        Collection(
            p.row,
            **p.values,  # type: ignore[arg-type]
            flow=p.extra["corrections"]["carrier"].get("mean flow", {}).get("value"),
            used=p.used,
            flags=p.flags,
            extra=p.extra,
            time=p.time,
        )
        for p in measured.points
    ]
    trap_temperature, trap_pressure = rig.collection.trap_temperature, rig.collection.trap_pressure
    options = TranspirationOptions(
        molar_mass=rig.sample.mass_per_mole(),
        curve=curve_options(run, settings, "clarke-glew"),
        dalton=settings.dalton,
        mass_unit=rig.units.of("mass"),
        flow_unit=rig.units.of("flow"),
        trap_temperature=trap_temperature.named("trap temperature", "K")
        if trap_temperature
        else None,
        trap_pressure=trap_pressure.named("trap pressure", "Pa") if trap_pressure else None,
    )
    return transpiration_result(
        collections,
        title=f"Vapor pressure of {rig.sample.name}, by transpiration",
        options=options,
        trails=measured.trails,
        warnings=measured.warnings,
        require_fit=False,
    )


def _temperature(run: LoggedRun, point: LoggedPoint) -> Measurement:
    assert isinstance(run.rig, TranspirationRig)
    name = run.rig.thermometer
    found, spec = measure(run, point, name), run.rig.instruments[name]
    if not spec.is_manual:
        readings = series(run, name, point.details.get("flow_span", point.span))
        values = [to_si(spec, value, native) for _, value, native in readings]
        if any(abs(t - found.quantity.value) > run.rig.collection.excursion for t in values):
            found.flags.append("temperature_excursion")
        times = [time for time, _, _ in readings]
        if has_gap(run, point, name, times, point.details["start"], point.details["stop"]):
            found.flags = [*(flag for flag in found.flags if flag != "gap"), "temperature_gap"]
    return found


def _mass(run: LoggedRun, point: LoggedPoint) -> Measurement:
    assert isinstance(run.rig, TranspirationRig)
    spec = run.rig.mass
    found = _typed(run, point) if "mass" in point.entries else _weighed(run, point)
    mass = found.quantity.with_error(run.own(point, "mass repeatability"), spec.repeatability)
    if not mass.value > 0:
        raise InputError("the collected mass is not positive")
    mass = mass.with_error(Source("mass calibration"), spec.relative_uncertainty * mass.value)
    found.trail.append(("collected mass", format_quantity(mass, run.rig.units.of("mass"))))
    return replace(found, quantity=mass)


def _typed(run: LoggedRun, point: LoggedPoint) -> Measurement:
    assert isinstance(run.rig, TranspirationRig)
    spec, entry = run.rig.mass, run.state.entries.get(point.entries["mass"])
    if entry is None:
        command = f"vaporlab enter {run.log.path.name} --run {run.id}"
        raise NotEntered(f"it waits for its mass (`{command} --point {point.number}`)")
    flags = ["questioned"] if entry.doubts else []
    areas = [entry.values.get(key) for key in ("sample_area", "standard_area")]
    mass = spec.of(entry.values)
    if areas[0] and areas[1] and not spec.chromatograph.covers(areas[0], areas[1]):
        flags.append("beyond_calibration")
    return Measurement(
        mass, [(f"  {key}, as typed", text) for key, text in entry.typed.items()], flags=flags
    )


def _weighed(run: LoggedRun, point: LoggedPoint) -> Measurement:
    """A zero error of the balance cancels; its scatter is part of the stated repeatability."""
    empty, full = (
        measure(run, replace(point, span=point.details[key]), "balance").quantity.value
        for key in ("empty", "full")
    )
    span = run.rig.instruments["balance"].relative_uncertainty * (full - empty)
    trail = [("empty trap", empty), ("full trap", full)]
    return Measurement(
        Quantity(full - empty, "kg").with_error(Source("balance span"), span),
        [(label, format_quantity(Quantity(mass, "kg"), _GRAMS)) for label, mass in trail],
    )
