"""SCPI multimeters as four-wire ohmmeters. Commands from their manuals, PyMeasure and QCoDeS."""

from typing import Annotated, ClassVar

from pydantic import Field

from drivers.errors import BadReply
from drivers.instrument import Description, Instrument, Kind
from drivers.options import DriverOptions, Measured
from drivers.reading import Reading, parse_reading
from drivers.replies import DECIMAL, expect, identify
from drivers.wire import Wire

_READING = rb"[+-]\d\.\d+E[+-]\d\d|[+-]?9\.9\d*E\+?37"


class _Multimeter(Instrument):
    class Options(DriverOptions):
        range: Annotated[float, Field(gt=0, le=100e6), Measured("resistance")] = 1000.0

    kind = Kind.THERMOMETER
    options: Options

    _model: ClassVar[str]
    _identity: ClassVar[bytes]
    _setup: ClassVar[tuple[str, ...]]
    _range_query: ClassVar[str]
    _terminals_query: ClassVar[str]

    def _configure(self) -> None:
        for command in self._setup:
            self.link.send(command.format(range=f"{self.options.range:g}"))

    def _describe(self) -> Description:
        identity = identify(self.link, self._identity, self._model)
        span = float(expect(DECIMAL, self.link.query(self._range_query), "a range")[0])
        side = expect(rb"(FRONT?|1)|REAR|0", self.link.query(self._terminals_query), "terminals")
        terminals = "front" if side[1] else "rear"
        return Description(
            identity, {"unit": "ohm", "range": f"{span:g} ohm", "terminals": terminals}
        )

    def _read(self) -> Reading:
        raw = self.link.query("READ?")
        reading = parse_reading(raw, expect(_READING, raw, "a multimeter's reading")[0], "ohm")
        # Volts look like ohms, and one key or a power cut changes the function.
        answer = self.link.query("FUNC?")
        function = expect(rb'"?([A-Z:]+)"?', answer, "a function")[1].decode()
        if function != "FRES":
            raise BadReply(
                f"the meter measures {function}, not four-wire ohms; "
                "connect again, and leave its panel alone during a run",
                raw + answer,
            )
        return reading


class Keysight34401A(_Multimeter):
    wire = Wire(
        stop_bits=2,
        flow_control="dsrdtr",
        send_terminator=b"\n",
        reply_terminator=b"\n",  # CR precedes it on RS-232
        timeout=5.0,
    )
    _model, _identity = "a 34401A", rb"[^,]+,34401A,.+"
    _setup = ("SYST:REM", "CONF:FRES {range},DEF", "FRES:NPLC 10")
    _range_query, _terminals_query = "FRES:RANG?", "ROUT:TERM?"

    def release(self) -> None:
        self.link.send("SYST:LOC")


class Keithley2000(_Multimeter):
    wire = Wire(baud=4800, reply_terminator=b"\n", timeout=5.0, any_line_end=True)
    _model, _identity = "a Keithley 2000", rb"KEITHLEY[^,]*,MODEL 2000,.+"
    _setup = (
        ":CONF:FRES",  # also stops the free run, in which READ? returns an old value
        ":SENS:FRES:RANG:AUTO 0",
        ":SENS:FRES:RANG {range}",
        ":SENS:FRES:NPLC 10",
        ":FORM:ELEM READ",
    )
    _range_query, _terminals_query = ":SENS:FRES:RANG?", ":SYST:FRSW?"
