"""The operator at any instrument that shows one number."""

import math

from simulators.chain import stem_temperature
from simulators.manual import Reader, Sighting
from simulators.source import Source
from simulators.world import Station, Table

# Assumed, unless the rig's uncertainties ask for more digits: the last digit in SI, or else the
# least number of steps in the largest reading.
DIGITS = {"temperature": 0.01, "mass": 1e-8, "length": 1e-5}
STEPS = {"pressure": 5e3, "flow": 1e3}
SIGNAL_STEPS = 1e5
STEM_DIGIT = 0.1  # K


def typed(station: Station) -> Reader:
    """With no uncertainty stated, rounding is its only error."""
    settings, source = station.settings, Source(station)
    size, zero = station.require("unit_si")
    units = {settings["unit"]: (size, zero)}
    stated = [u for key in ("uncertainty", "repeatability") if (u := settings.get(key))]

    def digit(shown: float) -> float:
        span = station.subject.span if source.dimension == station.subject.kind else None
        steps = STEPS.get(source.dimension, SIGNAL_STEPS)
        usual = DIGITS.get(source.dimension) or (span or abs(shown) or size) / steps
        relative = (settings.get("relative_uncertainty") or 0.0) * abs(shown)
        finest = min(
            filter(None, [relative, *(source.change(shown, u) for u in stated)]), default=math.inf
        )
        return float(size * 10 ** math.floor(math.log10(min(usual, finest / 2) / size) + 1e-6))

    def read(values: Table) -> dict[str, Sighting]:
        shown = source.read(values.get("current_factor", 1.0))
        seen = {"value": Sighting(shown, digit(shown), units)}
        if settings.get("stem"):
            kelvin = stem_temperature(station.subject.value(), station.world)
            seen["stem"] = Sighting(kelvin, STEM_DIGIT, units)
        return seen

    return read
