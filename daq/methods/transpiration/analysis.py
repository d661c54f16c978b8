"""Reducing a logged transpiration run."""

from collections.abc import Sequence
from dataclasses import replace

from daq.analysis.logged_run import Record
from daq.analysis.measurement import Measurement, measure
from daq.analysis.points import NotEntered, curve_options, measure_points
from daq.analysis.settings import Settings
from daq.methods.transpiration.carrier import ambient_pressure, carrier, has_gap, series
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


def reduce(records: Sequence[Record], settings: Settings) -> Result:
    record = records[0]
    rig = record.rig
    assert isinstance(rig, TranspirationRig)
    run = measure_points(
        records,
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
        for p in run.points
    ]
    trap_temperature, trap_pressure = rig.collection.trap_temperature, rig.collection.trap_pressure
    options = TranspirationOptions(
        molar_mass=rig.sample.mass_per_mole(),
        curve=curve_options(record, settings, "clarke-glew"),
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
        trails=run.trails,
        warnings=run.warnings,
        require_fit=False,
    )


def _temperature(record: Record, point: LoggedPoint) -> Measurement:
    assert isinstance(record.rig, TranspirationRig)
    name = record.rig.thermometer
    found, spec = measure(record, point, name), record.rig.instruments[name]
    if not spec.is_manual:
        readings = series(record, name, point.details.get("flow_span", point.span))
        values = [to_si(spec, value, native) for _, value, native in readings]
        if any(abs(t - found.quantity.value) > record.rig.collection.excursion for t in values):
            found.flags.append("temperature_excursion")
        if has_gap([time for time, _, _ in readings], point, spec.interval):
            found.flags.append("temperature_gap")
    return found


def _mass(record: Record, point: LoggedPoint) -> Measurement:
    assert isinstance(record.rig, TranspirationRig)
    spec = record.rig.mass
    found = _typed(record, point) if "mass" in point.entries else _weighed(record, point)
    mass = found.quantity.with_error(record.own(point, "mass repeatability"), spec.repeatability)
    if not mass.value > 0:
        raise InputError("the collected mass is not positive")
    mass = mass.with_error(Source("mass calibration"), spec.relative_uncertainty * mass.value)
    found.trail.append(("collected mass", format_quantity(mass, record.rig.units.of("mass"))))
    return replace(found, quantity=mass)


def _typed(record: Record, point: LoggedPoint) -> Measurement:
    assert isinstance(record.rig, TranspirationRig)
    spec, entry = record.rig.mass, record.history.entries.get(point.entries["mass"])
    if entry is None:
        command = f"vaporlab enter {record.log.path.name} --run {record.log.run.id}"
        raise NotEntered(f"it waits for its mass (`{command} --point {point.number}`)")
    flags = ["questioned"] if entry.doubts else []
    areas = [entry.values.get(key) for key in ("sample_area", "standard_area")]
    mass = spec.of(entry.values)
    if areas[0] and areas[1] and not spec.chromatograph.covers(areas[0], areas[1]):
        flags.append("beyond_calibration")
    return Measurement(
        mass, [(f"  {key}, as typed", text) for key, text in entry.typed.items()], flags=flags
    )


def _weighed(record: Record, point: LoggedPoint) -> Measurement:
    """A zero error of the balance cancels; its scatter is part of the stated repeatability."""
    empty, full = (
        measure(record, replace(point, span=point.details[key]), "balance").quantity.value
        for key in ("empty", "full")
    )
    span = record.rig.instruments["balance"].relative_uncertainty * (full - empty)
    trail = [("empty trap", empty), ("full trap", full)]
    return Measurement(
        Quantity(full - empty, "kg").with_error(Source("balance span"), span),
        [(label, format_quantity(Quantity(mass, "kg"), _GRAMS)) for label, mass in trail],
    )
