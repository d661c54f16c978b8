"""A Mitutoyo Digimatic scale on an IT-007R. The frame is as third-party drivers parse it."""

from typing import Literal

from drivers.instrument import Description, Instrument, Kind
from drivers.options import DriverOptions
from drivers.reading import Quality, Reading, parse_reading
from drivers.replies import expect
from drivers.wire import Wire


class MitutoyoDigimatic(Instrument):
    """The frame has no unit, and there is no other question to ask."""

    class Options(DriverOptions):
        unit: Literal["mm", "in"]

    kind = Kind.SCALE
    wire = Wire(baud=2400, reply_terminator=b"\r", timeout=3.0, pace=1.0)
    options: Options
    _decimals = "unknown"

    def _configure(self) -> None:
        """There is nothing to set."""

    def _describe(self) -> Description:
        raw = self._read().raw
        self.link.drain()  # if that was a late reply, this query's own follows it
        # The mm/inch key moves the decimal point, which is all that shows of it.
        if b"." in raw:
            self._decimals = str(len(raw.strip().partition(b".")[2]))
        settings = {"unit": self.options.unit, "decimals": self._decimals}
        return Description("Mitutoyo Digimatic", settings)

    def _read(self) -> Reading:
        raw = self.link.query("1")
        number = expect(rb"01A([+-][\d.]{8})|91[12]", raw, "a Digimatic frame")[1]
        if number is None:
            return Reading(raw, None, self.options.unit, Quality.INVALID)
        return parse_reading(raw, number, self.options.unit)
