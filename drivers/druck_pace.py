"""Druck PACE. Commands as in ISISComputingGroup/EPICS-Pace5000, gepace and other drivers."""

import math
import re
from typing import Annotated

from pydantic import PositiveFloat

from drivers.errors import Refused
from drivers.instrument import Controller, Description, Instrument, Kind
from drivers.options import DriverOptions, Measured
from drivers.reading import Reading, last_digit, parse_reading
from drivers.replies import DECIMAL, expect, identify
from drivers.units import PRESSURE_LABELS, PRESSURE_SIZES, unit_of
from drivers.wire import Wire

_SETPOINT, _SLEW, _OUTPUT = ":SOUR:PRES:LEV:IMM:AMPL", ":SOUR:PRES:SLEW", ":OUTP:STAT"
_ROUNDING = 1e-6  # relative: our allowance for single precision in the controller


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
            identity = self._describe().identity  # the unit may have been changed on the panel
            if re.search("PACE ?1000", identity, re.IGNORECASE):
                raise Refused("a PACE1000 only measures; set the pressure by hand")
            if not 0 <= value < math.inf:
                raise Refused(f"{value:g} Pa is no setpoint; ask for an absolute pressure")
            size = PRESSURE_SIZES[self._unit]
            if self.options.slew:
                self._put(_SLEW, self.options.slew / size, f"{self._unit}/s")
                self._switch(f"{_SLEW}:MODE", "LIN", "does not limit its rate")
            self._put(_SETPOINT, value / size, self._unit)
            self._switch(_OUTPUT, "1", "does not start controlling")

    def halt(self) -> None:
        # This needs no unit, so it works even when the instrument cannot be described.
        in_step = self._in_step
        with self._exchange():
            self._switch(_OUTPUT, "0", "is still controlling")
        self._in_step = in_step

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
        if abs(float(held) - value) > max(0.51 * last_digit(held), _ROUNDING * value):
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
