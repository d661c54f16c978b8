"""A platinum resistance thermometer that follows the rig's calibration."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from simulators.errors import choose
from simulators.polynomial import Polynomial
from simulators.sensor import Sensor
from simulators.world import ICE_POINT, Station, Table

MILLIAMPERE = 1e-3
SELF_HEATING = 1.5e-3 / MILLIAMPERE**2  # K/A²
NOISE = 7e-5  # K, unless the rig states a repeatability
WATER = 273.16  # K
OHM_NOISE = 3e-5  # of a resistor that is no platinum thermometer

# The reference functions of ITS-90 (Preston-Thomas, Metrologia 27, 3, 1990).
BELOW_WATER = (
    *(-2.13534729, 3.18324720, -1.80143597, 0.71727204, 0.50344027, -0.61899395, -0.05332322),
    *(0.28021362, 0.10715224, -0.29302865, 0.04459872, 0.11868632, -0.05248134),
)
ABOVE_WATER = (
    *(2.78157254, 1.64650916, -0.13714390, -0.00649767, -0.00234444),
    *(0.00511868, 0.00187982, -0.00204472, -0.00046122, 0.00045724),
)
PT100 = {"type": "cvd", "r0": 100.0, "a": 3.9083e-3, "b": -5.775e-7, "c": -4.183e-12}  # IEC 60751

Terms = Callable[[float], dict[str, float]]


def _cubic(w: float) -> dict[str, float]:
    return {"a": w - 1, "b": (w - 1) ** 2, "c": (w - 1) ** 3}


def _argon(w: float) -> dict[str, float]:
    return {"a": w - 1, "b": (w - 1) * math.log(w)}


def _cryogenic(shift: int, w: float) -> dict[str, float]:
    return _cubic(w) | {f"c{i}": math.log(w) ** (i + shift) for i in range(1, 6)}


class SubRange(NamedTuple):
    low: float
    high: float
    terms: Terms  # of the deviation function at W, by the name of their coefficient


SUB_RANGES = {
    "hydrogen-water": SubRange(13.8033, WATER, partial(_cryogenic, 2)),
    "neon-water": SubRange(24.5561, WATER, partial(_cryogenic, 0)),
    "oxygen-water": SubRange(54.3584, WATER, partial(_cryogenic, 1)),
    "argon-water": SubRange(83.8058, WATER, _argon),
    "mercury-gallium": SubRange(234.3156, 302.9146, _cubic),
    "water-gallium": SubRange(ICE_POINT, 302.9146, _cubic),
    "water-indium": SubRange(ICE_POINT, 429.7485, _cubic),
    "water-tin": SubRange(ICE_POINT, 505.078, _cubic),
    "water-zinc": SubRange(ICE_POINT, 692.677, _cubic),
    "water-aluminum": SubRange(ICE_POINT, 933.473, _cubic),
    # No apparatus here is hotter than the aluminum point, where the d term begins.
    "water-silver": SubRange(ICE_POINT, 1234.93, _cubic),
}


def _reference_ratio(kelvin: float) -> float:
    if kelvin < WATER:
        x = (math.log(kelvin / WATER) + 1.5) / 1.5
        return math.exp(sum(a * x**i for i, a in enumerate(BELOW_WATER)))
    return sum(c * ((kelvin - 754.15) / 481) ** i for i, c in enumerate(ABOVE_WATER))


def _its90(calibration: Table, kelvin: float) -> float:
    def misfit(entry: Table) -> tuple[float, float]:
        low, high, _ = choose(SUB_RANGES, entry["range"], "ITS-90 range")
        return max(low - kelvin, kelvin - high, 0.0), high - low

    # The narrowest range that holds the temperature, or else the nearest.
    entry = min(calibration["ranges"], key=misfit)
    terms = SUB_RANGES[entry["range"]].terms
    w = reference = _reference_ratio(kelvin)
    for _ in range(8):  # the deviation is a function of W itself
        w = reference + sum((entry.get(name) or 0.0) * term for name, term in terms(w).items())
    return w * float(calibration["triple_point_resistance"])


def _callendar_van_dusen(calibration: Table, kelvin: float) -> float:
    t = kelvin - ICE_POINT
    r0, a, b, c = (float(calibration.get(name) or 0.0) for name in ("r0", "a", "b", "c"))
    return r0 * (1 + a * t + b * t**2 + (c * (t - 100) * t**3 if t < 0 else 0.0))


CURVES = {"its90": _its90, "cvd": _callendar_van_dusen}


def resistance(calibration: Table, kelvin: float) -> float:
    """Ohms at a temperature, at the calibration's own current."""
    return choose(CURVES, calibration["type"], "calibration type")(calibration, kelvin)


class Resistance(NamedTuple):
    ohms: float
    rate: float  # ohm/s


Probe = Callable[[float], Resistance]  # from the measuring current in A


def working_current(station: Station) -> float:
    return float(station.settings.get("current") or MILLIAMPERE)


def platinum_probe(station: Station, curve: Table | None = None) -> Probe:
    """The thermometer wired to an instrument: a nominal Pt100 if the rig calibrates none."""
    calibration: Table = curve or station.settings.get("calibration") or PT100
    if calibration["type"] == "polynomial":
        return _resistor(station)
    if u := calibration.get("triple_point_u"):
        ohms = calibration["triple_point_resistance"] + station.chance.error("triple_point", u)
        calibration = {**calibration, "triple_point_resistance": ohms}
    stated = calibration.get("current")
    calibrated_at = working_current(station) if stated is None else stated
    offset = station.stated_error("uncertainty")
    gain = 1 + station.stated_error("relative_uncertainty")
    scatter = station.settings.get("repeatability") or NOISE
    resistance(calibration, WATER)  # refuse a bad calibration now, not in a serving thread

    def probe(current: float) -> Resistance:
        heating = SELF_HEATING * (current**2 - calibrated_at**2)
        kelvin = station.subject.value() * gain + offset + heating + station.chance.noise(scatter)
        ohms = resistance(calibration, kelvin)
        slope = resistance(calibration, kelvin + 1) - ohms
        return Resistance(ohms, slope * station.subject.rate())

    return probe


def _resistor(station: Station) -> Probe:
    """Any sensor whose resistance the rig's polynomial converts. It does not heat itself."""
    sensor, polynomial = Sensor(station, OHM_NOISE), Polynomial(station.name, station.settings)

    def probe(current: float) -> Resistance:
        ohms = sensor.read()
        return Resistance(ohms, station.subject.rate() / (polynomial.slope(ohms) or math.inf))

    return probe


class Readout:
    """A thermometer on an instrument that can show either its resistance or its temperature.

    The lab shows ohms if the rig has the thermometer's certificate.
    """

    def __init__(self, station: Station) -> None:
        source = Polynomial(station.name, station.settings).source
        is_platinum = (station.settings.get("calibration") or {}).get("type") in CURVES
        self.shows_ohms = is_platinum or source == "resistance"
        self._current = working_current(station)
        self._sensor = Sensor(station, NOISE)
        self._probe = platinum_probe(station, None if self.shows_ohms else PT100)
        if source == "temperature":  # its subject is then no temperature
            self._probe = lambda current: Resistance(resistance(PT100, self._sensor.read()), 0.0)

    def read(self, unit: str) -> float:
        """In the unit with this letter: O for ohms, or K, C or F."""
        if unit == "O":
            return self._probe(self._current).ohms
        kelvin = self._sensor.read()
        return {"K": kelvin, "C": kelvin - ICE_POINT, "F": 1.8 * kelvin - 459.67}[unit]
