"""The thermometer or the manometer that `vaporlab convert` is told of, by a rig file or by flags.

`given` holds the quantities typed as options, each under its flag's name with underscores.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from daq.cli import options
from daq.methods.rig_files import read_rig
from daq.rig.conversions import calibrated, head
from daq.rig.instruments import InstrumentSpec
from daq.rig.schema import Rig
from daq.rig.site import FORMULA_GRAVITY_UNCERTAINTY
from reduction.calculators import Certificate, Manometer, cvd_certificate, its90_certificate
from reduction.corrections.gravity import local_gravity
from reduction.corrections.its90 import SUBRANGES
from reduction.errors import InputError
from reduction.quantities.uncertainty import Quantity, Source, propagate
from reduction.quantities.units import Unit

Given = Mapping[str, Quantity]
_MENISCI = ("sample_meniscus", "reference_meniscus")
_READ_EACH_TIME = ("height", "temperature", "reference", "sample_level", *_MENISCI)


def flags(names: Iterable[str]) -> str:
    return ", ".join("--" + name.replace("_", "-") for name in names)


def require_together(given: Given, *names: str) -> None:
    present = [name for name in names if name in given]
    if present and (missing := [name for name in names if name not in given]):
        raise InputError(f"With {flags(present)}, also give {flags(missing)}.")


def refuse_beside_rig(names: Sequence[str]) -> None:
    if names:
        raise InputError(f"The rig file describes the instrument: leave out {flags(names)}.")


def certificate_from_flags(
    given: Given, subrange: str | None, written: Sequence[str]
) -> Certificate:
    coefficients: dict[str, Quantity] = {}
    for text in written:
        name, equals, number = text.partition("=")
        name = name.strip().lower()
        if not equals or name in coefficients:
            raise InputError(f"--coefficient {text}: give each once, written like a=-2.41e-4.")
        coefficients[name] = options.quantity(f"--coefficient {name}", number, "ratio", name)
    r0, at_water = given.get("r0"), given.get("triple_point_resistance")
    if r0 and not (at_water or subrange):
        certificate = cvd_certificate(r0, coefficients)
    elif at_water and not r0:
        if not subrange:
            raise InputError(f"Add --subrange, one of: {', '.join(SUBRANGES)}.")
        certificate = its90_certificate(at_water, subrange, coefficients)
    else:
        raise InputError(
            "Describe the thermometer in one way: --rig RIG; --r0 100ohm for Callendar-Van Dusen; "
            "or --triple-point-resistance with --subrange and --coefficient for ITS-90."
        )
    current = given.get("certificate_current")
    return replace(certificate, current=current.value if current else None)


def certificate_from_rig(path: Path, name: str | None) -> tuple[Certificate, Quantity | None]:
    """The certificate, and the current that the rig measures with."""
    _, name, spec = _instrument(
        path,
        name,
        "calibrated thermometer",
        lambda spec: spec.calibration and spec.dimension == "temperature",
    )

    def temperature(ohms: Quantity) -> Quantity:
        value = propagate(lambda r: calibrated(spec, r, "resistance"), ohms, unit="K")
        value = value.with_error(Source("calibration"), spec.uncertainty)
        return value.with_error(Source("span"), spec.relative_uncertainty * value.value)

    assert spec.calibration is not None
    stated = f"u = {spec.uncertainty * 1e3:g} mK" if spec.uncertainty else "no u in kelvins stated"
    facts = [
        ("Instrument", f"{name} in {path}"),
        ("Calibration", f"{spec.calibration.type}, {stated}"),
    ]
    used = getattr(spec.options, "current", None)
    certificate = Certificate(temperature, facts, getattr(spec.calibration, "current", None))
    return certificate, Quantity(used, "A") if used else None


def manometer_from_flags(given: Given, vacuum: bool) -> Manometer:
    if not vacuum and "reference" not in given:
        raise InputError(
            "Say what is over the other limb: --reference vacuum, its pressure, such as "
            "--reference 99.8kPa, or --reference 0Pa for the difference alone."
        )
    require_together(given, "scale_expansion", "scale_true_at")
    require_together(given, "latitude", "elevation")
    require_together(given, "oil_density", "oil_density_at", "oil_expansion")
    require_together(given, "bore", "surface_tension", *_MENISCI)
    if "reference_bore" in given:
        require_together(given, "reference_bore", "bore")
    if "sample_level" in given:
        raise InputError("--sample-level serves the gas and air heads of a rig file; add --rig.")
    inputs = dict(given)
    if from_site := "latitude" in given:
        if "gravity" in given:
            raise InputError("Give --gravity or --latitude with --elevation, not both.")
        g = propagate(local_gravity, given["latitude"], given["elevation"], unit="m/s²")
        inputs["gravity"] = g.with_error(Source("gravity"), FORMULA_GRAVITY_UNCERTAINTY * g.value)
    return Manometer(inputs, gravity_from_site=from_site)


def manometer_from_rig(
    path: Path, name: str | None, given: Given, vacuum: bool
) -> tuple[Manometer, Unit]:
    """The manometer, and the unit that the rig shows pressures in."""
    refuse_beside_rig([key for key in given if key not in _READ_EACH_TIME])
    require_together(given, *_MENISCI)
    rig, name, spec = _instrument(path, name, "liquid column", lambda spec: spec.column)
    column = spec.column
    assert column is not None
    if column.reference == "vacuum" and "reference" in given:
        raise InputError(f"The other limb of {name} is evacuated: leave out --reference.")
    if column.reference != "vacuum" and (vacuum or "reference" not in given):
        raise InputError(
            f"The other limb of {name} is open: give the barometer's pressure, "
            "such as --reference 99.8kPa."
        )
    inputs = {**given, "gravity": rig.site.local_gravity()}
    for key, value, symbol in (
        ("scale_expansion", column.scale_expansion, "1/K"),
        ("scale_true_at", column.scale_true_at, "K"),
        ("bore", column.bore, "m"),
        ("reference_bore", column.reference_bore, "m"),
        ("barometer_level", column.barometer_level, "m"),
        ("oil_density", column.density, "kg/m³"),
        ("oil_density_at", column.density_at, "K"),
        ("oil_expansion", column.expansion, "1/K"),
    ):
        if value is not None:
            inputs[key] = Quantity(value, symbol)
    if column.surface_tension:
        inputs["surface_tension"] = column.surface_tension.named("surface tension", "N/m")
    barometer = rig.instruments.get(column.reference)
    errors = [
        ("height", "scale", column.scale_uncertainty * given["height"].value),
        ("height", "height repeatability", math.sqrt(2) * spec.repeatability),  # two settings
        *((key, f"{key.replace('_', ' ')} repeatability", spec.repeatability) for key in _MENISCI),
        ("temperature", "column thermometer", column.temperature_uncertainty),
    ]
    if barometer and "reference" in given:
        span = barometer.relative_uncertainty * given["reference"].value
        errors.append(("reference", "barometer", math.hypot(barometer.uncertainty, span)))
    for key, source, u in errors:
        if key in inputs:
            inputs[key] = inputs[key].with_error(Source(source), u)
    manometer = Manometer(
        inputs,
        column.table,
        partial(head, spec) if spec.gas_head else None,
        spec.uncertainty,
        spec.relative_uncertainty,
        gravity_from_site=not rig.site.gravity,
    )
    return manometer, rig.units.of("pressure")


def _instrument(
    path: Path, name: str | None, what: str, suits: Callable[[InstrumentSpec], object]
) -> tuple[Rig, str, InstrumentSpec]:
    rig, _ = read_rig(path)
    names = [key for key, spec in rig.instruments.items() if suits(spec)]
    if not names:
        raise InputError(f"{path} has no {what}. Add one, or use flags in place of --rig.")
    if name is None and len(names) == 1:
        name = names[0]
    if name is None or name not in names:
        raise InputError(f"Name a {what} of {path} with --instrument: {', '.join(names)}.")
    return rig, name, rig.instruments[name]
