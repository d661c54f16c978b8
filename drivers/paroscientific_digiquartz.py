"""Paroscientific Digiquartz gauges. Frames as in NCAR/nidas and other third-party drivers."""

from typing import Annotated

from pydantic import Field

from drivers.errors import BadReply, wrong_address
from drivers.instrument import Description, Instrument, Kind
from drivers.options import DriverOptions
from drivers.reading import Reading, parse_reading
from drivers.replies import expect
from drivers.units import unit_of
from drivers.wire import Wire

_UNITS = {
    str(code): unit
    for code, unit in enumerate(("psi", "hPa", "bar", "kPa", "MPa", "inHg", "mmHg", "mH2O"), 1)
}


class Digiquartz(Instrument):
    """Reads in the gauge's own unit, since changing it would write to non-volatile memory."""

    class Options(DriverOptions):
        address: Annotated[int, Field(ge=1, le=98)] = 1

    kind = Kind.PRESSURE
    wire = Wire(send_terminator=b"\r\n", timeout=5.0)
    options: Options
    reads_need_description = True

    def _clear_line(self) -> None:
        try:
            self.link.drain()
        except BadReply:  # it streams, until it gets another command
            self.link.send(self._frame("UN"))
            self.link.drain()

    def _configure(self) -> None:
        """Pass over the last frames of a slow stream."""
        self.link.query_past(self._frame("UN"), lambda line: b"=" in line)

    def _describe(self) -> Description:
        raw, code = self._query("UN", rb"UN *= *(\d)", "a Digiquartz's unit")
        self._unit = unit_of(code, _UNITS, raw)
        identity = f"Paroscientific Digiquartz at address {self.options.address}"
        return Description(identity, {"unit": self._unit})

    def _read(self) -> Reading:
        raw, number = self._query("P3", rb"_? *([+-]?\d*\.\d+)", "a Digiquartz's pressure")
        return parse_reading(raw, number, self._unit)

    def _query(self, command: str, body: bytes, what: str) -> tuple[bytes, bytes]:
        raw = self.link.query(self._frame(command))
        source, answer = expect(rb"\*00(\d\d)" + body, raw, what).groups()
        if int(source) != self.options.address:
            raise wrong_address(int(source), self.options.address, raw)
        return raw, answer

    def _frame(self, command: str) -> str:
        return f"*{self.options.address:02}00{command}"
