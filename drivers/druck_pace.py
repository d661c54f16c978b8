"""Druck PACE. Commands as in ISISComputingGroup/EPICS-Pace5000, gepace and other drivers."""

import math
import re
from typing import Annotated

from pydantic import PositiveFloat

from drivers.errors import Refused, other_setpoint, require_running
from drivers.instrument import Controller, Description, Instrument, Kind
from drivers.options import DriverOptions, Measured
from drivers.reading import Reading, last_digit, parse_reading
from drivers.replies import DECIMAL, expect, identify
from drivers.units import PRESSURE_LABELS, PRESSURE_SIZES, unit_of
from drivers.wire import Wire

_SETPOINT, _SLEW, _OUTPUT = ":SOUR:PRES:LEV:IMM:AMPL", ":SOUR:PRES:SLEW", ":OUTP:STAT"
_ROUNDING = 1e-6  # relative: our allowance for single precision in the controller
# A range is named like "3.50bara".
_RANGE = re.compile(rb"(\d+(?:\.\d+)?) ?(%s)[ag]\b" % "|".join(PRESSURE_LABELS).encode(), re.I)
_BEYOND_RANGE = 1.1  # of a range's name: our allowance for what a controller may still take


class DruckPace(Instrument, Controller):
    """Reads and controls the first module, in the instrument's own unit."""

    class Options(DriverOptions):
        slew: Annotated[PositiveFloat | None, Measured("pressure_rate")] = None

    kind = Kind.PRESSURE
    wire = Wire(reply_terminator=b"\n", any_line_end=True)
    options: Options
    reads_need_description = True

    def set(self, value: float) -> None:
        with self._exchange():
            self._require_settable(value)
            size = PRESSURE_SIZES[self._unit]
            if self.options.slew:
                self._put(_SLEW, self.options.slew / size, f"{self._unit}/s")
                self._switch(f"{_SLEW}:MODE", "LIN", "does not limit its rate")
            self._put(_SETPOINT, value / size, self._unit)
            self._switch(_OUTPUT, "1", "does not start controlling")

    def halt(self) -> None:
        with self._exchange(is_halt=True):
            self._switch(_OUTPUT, "0", "is still controlling")

    def check_setpoint(self, value: float) -> None:
        with self._exchange():
            raw = self._query_if_known(":SOUR:PRES:RANG?") or b""
            self._require_settable(value)
            if named := _RANGE.search(raw):
                unit = unit_of(named[2], PRESSURE_LABELS, raw)
                if value > _BEYOND_RANGE * float(named[1]) * PRESSURE_SIZES[unit]:
                    raise Refused(
                        f"{value / PRESSURE_SIZES[unit]:g} {unit} is beyond the control range of "
                        f"{float(named[1]):g} {unit}; ask for less, or choose another range",
                        raw,
                    )

    def confirm_setpoint(self, value: float | None) -> None:
        with self._exchange():
            self._describe()
            if value is not None:
                wanted, held = value / PRESSURE_SIZES[self._unit], self._get(_SETPOINT, DECIMAL)[1]
                if not _is_held(wanted, held):
                    raise other_setpoint(float(held), wanted, self._unit)
            require_running(self._get(_OUTPUT, b"[01]")[1] == b"1", value is not None)

    def _require_settable(self, value: float) -> None:
        identity = self._describe().identity  # the unit may have been changed on the panel
        if re.search("PACE ?1000", identity, re.IGNORECASE):
            raise Refused("a PACE1000 only measures; set the pressure by hand")
        if not 0 <= value < math.inf:
            raise Refused(f"{value:g} Pa is no setpoint; ask for an absolute pressure")

    def _configure(self) -> None:
        """Nothing is changed until a setpoint is given."""

    def _describe(self) -> Description:
        identity = identify(self.link, rb"\*IDN [^,]*Druck, *PACE.+", "a Druck PACE")
        raw, label = self._get(":UNIT:PRES")
        self._unit = unit_of(label, PRESSURE_LABELS, raw)
        return Description(identity.partition(" ")[2], {"unit": self._unit})

    def _read(self) -> Reading:
        return parse_reading(*self._get(":SENS:PRES"), self._unit)

    def _put(self, header: str, value: float, unit: str) -> None:
        _, before = self._get(header, DECIMAL)
        self.link.send(f"{header} {value:.9g}")
        raw, held = self._get(header, DECIMAL)
        if not _is_held(value, held):
            self.link.send(f"{header} {before.decode()}")  # not left at a limit
            self._get(header)
            raise Refused(
                f"the controller did not take {value:g} {unit}; check its range and its limits", raw
            )

    def _switch(self, header: str, state: str, failure: str) -> None:
        self.link.send(f"{header} {state}")
        raw, held = self._get(header)
        if not held.upper().startswith(state.encode()):
            raise Refused(f"the controller {failure}; look at its panel for the cause", raw)

    def _get(self, header: str, value: bytes = rb"\S+") -> tuple[bytes, bytes]:
        """A reply repeats the header, so it cannot pass for the answer to another question."""
        raw = self.link.query(f"{header}?")
        return raw, expect(b"%s +(%s)" % (header.encode(), value), raw, f"{header} and a value")[1]


def _is_held(value: float, held: bytes) -> bool:
    return abs(float(held) - value) <= max(0.51 * last_digit(held), _ROUNDING * value)
