"""Catching the wrong readings that a protocol cannot reveal."""

from daq.rig.conversions import to_si
from daq.rig.instruments import InstrumentSpec
from reduction.errors import InputError


class PlausibilityCheck:
    def __init__(self, spec: InstrumentSpec) -> None:
        self._spec = spec
        self._accepted: float | None = None
        self._previous: float | None = None

    def admit(self, value: float, unit: str) -> float:
        """The reading in SI, or an InputError that says why it is implausible."""
        spec = self._spec
        converted = to_si(spec, value, unit)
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
        self._accepted = converted
        return converted
