"""From what an instrument said to the quantity that it measures, for live use and reduction."""

import math
from collections.abc import Iterable, Mapping

from daq.rig.calibrations import PlatinumCalibration, PolynomialCalibration
from daq.rig.instruments import InstrumentSpec
from daq.rig.schema import Rig
from drivers import Kind
from reduction.corrections.manometry import Column, Sighting, column_terms, gas_head
from reduction.corrections.stem import stem_correction
from reduction.corrections.thermometry import mueller_resistance
from reduction.errors import InputError
from reduction.quantities.units import dimension_of, parse_quantity, unit

HIGH_CURRENT = "high_current"
"""The side channel that takes a thermometer's readings at √2 times its current."""


def indication(value: float, unit_text: str) -> tuple[float, str]:
    """A reading in SI, and its dimension."""
    dimension = dimension_of(unit_text)
    if dimension is None:
        raise InputError(f"it reads in {unit_text!r}, a unit that vaporlab cannot convert")
    return float(unit(unit_text, dimension).to_si(value)), dimension


def calibrated(spec: InstrumentSpec, value: float, dimension: str) -> float:
    """The measured quantity from an indication in SI."""
    if dimension == "ratio" and spec.reference_resistor:
        value, dimension = value * spec.reference_resistor.value, "resistance"
    if isinstance(spec.calibration, PolynomialCalibration):
        return spec.calibration.apply(value, dimension)
    if dimension == "ratio" and spec.sensed != "ratio":
        raise InputError("it reads a ratio: add reference_resistor to its table in the rig")
    if isinstance(spec.calibration, PlatinumCalibration):
        if dimension != "resistance":
            raise InputError("its calibration takes ohms: set the instrument to read resistance")
        return spec.calibration.thermometer.temperature(value)
    if dimension != spec.sensed:
        raise InputError(
            f"it reads a {dimension}, not a {spec.sensed}: add a calibration to the rig"
            + f', or quantity = "{dimension}" to log it as it is' * (dimension == "resistance")
        )
    return value


def converted(spec: InstrumentSpec, sensed: float) -> float:
    """The channel's own quantity, from the calibrated one."""
    return spec.reference_liquid.pressure(sensed) if spec.reference_liquid else sensed


def to_si(spec: InstrumentSpec, value: float, unit_text: str) -> float:
    """As the live screens and alarms see it: without what needs a point or another channel."""
    return converted(spec, calibrated(spec, *indication(value, unit_text)))


def reference_conditions(
    spec: InstrumentSpec, settings: Mapping[str, str]
) -> tuple[float, float] | None:
    """The K and Pa to which a flow's volume refers; None if each reading says so itself."""
    stated = spec.reference_temperature, spec.reference_pressure
    if "reference_temperature" in settings:
        said = settings["reference_temperature"], settings["reference_pressure"]
        temperature = parse_quantity(said[0], "temperature").value
        pressure = parse_quantity(said[1], "pressure").value
        if (
            stated[0]
            and stated[1]
            and max(abs(stated[0] / temperature - 1), abs(stated[1] / pressure - 1)) > 5e-4
        ):
            raise InputError(
                f"its volume refers to {said[0]} and {said[1]}, not to what the rig file says. "
                "Correct reference_temperature and reference_pressure, or remove them"
            )
        return temperature, pressure
    if "reference_conditions" in settings:
        return None
    if not (stated[0] and stated[1]):
        raise InputError(
            "it does not say what its standard volume refers to, and a wrong guess costs up to "
            "9 %. Add reference_temperature and reference_pressure to its table in the rig file"
        )
    return stated[0], stated[1]


def pressure_terms(
    spec: InstrumentSpec,
    sighting: Sighting,
    reference: float | None,
    gravity: float,
    surface_tension: float | None,
) -> dict[str, float]:
    """The named terms, in Pa, whose sum is the pressure at the sample under a column."""
    described = spec.column
    assert described is not None
    column = Column(
        bore=described.bore,
        reference_bore=described.reference_bore,
        surface_tension=surface_tension,
        scale_expansion=described.scale_expansion,
        scale_true_at=described.scale_true_at,
        gravity=gravity,
        oil=described.oil,
        capillary_table=described.table,
    )
    limb = {"vacuum": "vacuum", "differential": 0.0}.get(described.reference, reference)
    terms = column_terms(column, sighting, limb, described.barometer_level)  # type: ignore[arg-type]
    if spec.gas_head:
        terms["gas head"] = head(spec, sum(terms.values()), gravity, sighting.sample_top)
    return terms


def head(spec: InstrumentSpec, pressure: float, gravity: float, level: float = 0.0) -> float:
    """What the gas between the sample and the gauge adds, in Pa."""
    line = spec.gas_head
    assert line is not None
    return gas_head(pressure, line.molar_mass, line.height + level, line.temperature, gravity)


def reference_of(spec: InstrumentSpec) -> str | None:
    """The instrument that measures the pressure on a gauge's other side."""
    side = spec.column.reference if spec.column else spec.reference
    return "barometer" if side == "barometer" else None


def preview(
    rig: Rig,
    name: str,
    values: Mapping[str, float],
    others: Mapping[str, float],
    at_zero: bool = False,
) -> float:
    """What a typed entry comes to, given the other instruments' present values."""
    spec = rig.instruments[name]
    reference = None if at_zero else reference_of(spec)
    if reference and reference not in others:
        raise InputError(f"the {reference} has no good reading yet")
    if spec.is_typed:
        return _typed(spec, values) + (others[reference] if reference else 0.0)
    if spec.kind is Kind.FLOW:
        if values["time"] <= 0:
            raise InputError("the transit time must be positive")
        return float(spec.options.volume / values["time"])
    if spec.column is None:
        resistance = mueller_resistance(values["normal"], values["reverse"])
        return _finite(converted(spec, calibrated(spec, resistance, "resistance")))
    tension = spec.column.surface_tension
    terms = pressure_terms(
        spec,
        Sighting(**values),
        others[reference] if reference else None,
        rig.site.local_gravity().value,
        tension.value if tension else None,
    )
    return sum(terms.values())


def _typed(spec: InstrumentSpec, values: Mapping[str, float]) -> float:
    sensed = calibrated(spec, values["value"], spec.typed_unit.dimension)
    if stem := spec.stem:
        outside = stem.temperature.value if stem.temperature else values["stem"]
        sensed += stem_correction(sensed, stem.immersed_to, outside, stem.coefficient.value)
    return _finite(converted(spec, sensed))


def _finite(value: float) -> float:
    if not math.isfinite(value):
        raise InputError("that converts to no finite number: check it, and the calibration")
    return value


def with_references(rig: Rig, names: Iterable[str]) -> list[str]:
    """These instruments, each after the one that its reference limb depends on."""
    chains = [(reference_of(rig.instruments[name]), name) for name in names]
    return list(dict.fromkeys(name for chain in chains for name in chain if name))
