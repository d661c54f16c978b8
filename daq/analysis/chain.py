"""A channel's value at one point: its source, and then each conversion as a named step."""

from daq.analysis.logged_run import LoggedRun
from daq.analysis.measurement import Measurement
from daq.analysis.sensing import sense
from daq.analysis.zeros import subtract_the_zero
from daq.rig.conversions import head, reference_of
from daq.runs.state import LoggedPoint
from reduction.corrections.thermal_transpiration import sample_pressure
from reduction.errors import InputError
from reduction.quantities.uncertainty import Quantity, Source, linear, propagate
from reduction.results.formatting import format_quantity

# Assumptions, as shares: of the thermal-transpiration correction, and of an estimated viscosity.
TRANSPIRATION_UNCERTAINTY, VISCOSITY_UNCERTAINTY = 0.05, 0.1


def measure(run: LoggedRun, point: LoggedPoint, name: str) -> Measurement:
    try:
        return _follow(run, point, name)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _follow(run: LoggedRun, point: LoggedPoint, name: str) -> Measurement:
    spec = run.rig.instruments[name]
    barometer = measure(run, point, other) if (other := reference_of(spec)) else None
    found = sense(run, point, name, barometer)
    if spec.zero:
        subtract_the_zero(run, point, name, found)
    # A calibration's error is one of the quantity that it gives.
    if spec.reference_liquid or spec.reference:
        _add_the_calibration_error(run, name, found)
    if spec.reference_liquid:
        _boil(run, name, found)
    if barometer and spec.reference:
        found.rest_on(barometer)
        found.step_to("barometer", _sum(found.quantity, barometer.quantity))
    if spec.gas_head and not spec.column:
        added = head(spec, found.quantity.value, run.rig.site.local_gravity().value)
        found.term("gas head", added, "Pa")
        found.quantity = _sum(found.quantity, Quantity(added, "Pa"))
    if not (spec.reference_liquid or spec.reference):
        _add_the_calibration_error(run, name, found)
    if spec.heated and run.rig.roles:
        _correct_for_its_heat(run, point, name, found)
    found.trail.append((name, format_quantity(found.quantity, run.rig.units.of(spec.dimension))))
    return found


def _sum(a: Quantity, b: Quantity) -> Quantity:
    return linear(a.value + b.value, a.unit, [(1.0, a), (1.0, b)])


def _add_the_calibration_error(run: LoggedRun, name: str, found: Measurement) -> None:
    spec, value = run.rig.instruments[name], found.quantity
    value = value.with_error(Source(f"{name} calibration"), spec.uncertainty)
    found.quantity = value.with_error(
        Source(f"{name} span"), spec.relative_uncertainty * value.value
    )


def _boil(run: LoggedRun, name: str, found: Measurement) -> None:
    liquid, kelvin = run.rig.instruments[name].reference_liquid, found.quantity
    assert liquid is not None
    shown = format_quantity(kelvin, run.rig.units.of("temperature"))
    found.trail.append((f"  {liquid.name} boils at", shown))
    found.terms["reference temperature"] = kelvin.to_json()
    if liquid.range and not min(liquid.range) <= kelvin.value <= max(liquid.range):
        found.flags.append("beyond_reference")
    pressure = propagate(liquid.pressure, kelvin, unit="Pa")
    source = Source(f"equation of {liquid.name}")
    found.quantity = pressure.with_error(source, liquid.equation_uncertainty * pressure.value)


def _correct_for_its_heat(
    run: LoggedRun, point: LoggedPoint, name: str, found: Measurement
) -> None:
    rig, heated, reading = run.rig, run.rig.instruments[name].heated, found.quantity
    assert heated is not None
    sample = measure(run, point, rig.thermometer).quantity
    gauge = heated.temperature.named(f"{name} temperature", "K")
    if heated.viscosity:
        viscosity = heated.viscosity.named("vapor viscosity", "Pa s")
    else:
        estimate = rig.sample.vapor_viscosity((sample.value + gauge.value) / 2)
        viscosity = Quantity(estimate, "Pa s")
        viscosity = viscosity.with_error(
            Source("vapor viscosity"), VISCOSITY_UNCERTAINTY * estimate
        )
        found.trail.append(("  vapor viscosity", f"{1e6 * estimate:.2g} µPa s, estimated"))
    inputs = reading, sample, gauge, heated.bore, viscosity, rig.sample.mass_per_mole()
    pressure = propagate(sample_pressure, *inputs, unit="Pa")
    doubt = TRANSPIRATION_UNCERTAINTY * (pressure.value - reading.value)
    found.step_to(
        "thermal transpiration", pressure.with_error(Source("thermal transpiration"), doubt)
    )
