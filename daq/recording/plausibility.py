"""Catching the wrong readings that a protocol cannot reveal."""

import math
from contextlib import suppress

from daq.rig.conversions import to_si
from daq.rig.instruments import InstrumentSpec
from drivers import Quality, Reading
from reduction.errors import InputError


class PlausibilityCheck:
    def __init__(self, spec: InstrumentSpec) -> None:
        self._spec = spec
        self._accepted: float | None = None
        self._previous: float | None = None
        self._last_good: tuple[float, str] | None = None

    def admit(self, value: float, unit: str) -> float:
        """The reading in SI, or an InputError that says why it is implausible."""
        spec = self._spec
        converted = to_si(spec, value, unit)
        if not math.isfinite(converted):
            raise InputError("its reading converts to no finite number: check its calibration")
        if spec.plausible and not spec.plausible[0] <= converted <= spec.plausible[1]:
            raise InputError("its reading is outside the plausible range that the rig gives")
        # A spike is far from both. A true step is confirmed by the reading that follows it.
        neighbors = [x for x in (self._accepted, self._previous) if x is not None]
        self._previous = converted
        if (
            spec.max_step
            and min((abs(converted - x) for x in neighbors), default=0) > spec.max_step
        ):
            raise InputError("its reading jumped by more than max_step")
        self._accepted, self._last_good = converted, (value, unit)
        return converted

    def suggested_by(self, reading: Reading) -> float | None:
        """What a reading that is not good says of the quantity, in SI, if anything.

        Off the scale that is infinite, or NaN if the side is unknown.
        """
        if reading.quality in (Quality.OVERRANGE, Quality.UNDERRANGE):
            return self._sense() * (math.inf if reading.quality is Quality.OVERRANGE else -math.inf)
        if reading.value is None or reading.quality not in (Quality.IMPLAUSIBLE, Quality.UNSTABLE):
            return None
        try:
            return to_si(self._spec, reading.value, reading.unit)
        except InputError:  # beyond its calibration
            if self._last_good is None or self._last_good[1] != reading.unit:
                return math.nan
            return self._sense() * math.copysign(math.inf, reading.value - self._last_good[0])

    def _sense(self) -> int:
        """−1 where the quantity falls as the reading rises, as with a thermistor."""
        if self._last_good and self._accepted is not None:
            value, unit = self._last_good
            with suppress(InputError):
                if to_si(self._spec, value + 1e-6 * (abs(value) or 1), unit) < self._accepted:
                    return -1
        return 1
