"""A Mitutoyo Digimatic scale on an IT-007R. The frame is as third-party drivers parse it."""

from typing import Literal

from drivers.errors import BadReply
from drivers.instrument import Description, Instrument, Kind
from drivers.options import DriverOptions
from drivers.reading import Quality, Reading, parse_reading
from drivers.replies import expect, require_silence
from drivers.wire import Wire


class MitutoyoDigimatic(Instrument):
    """The frame has no unit, and there is no other question to ask.

    The mm/inch key moves the decimal point, so the count of decimals serves as the identity.
    """

    class Options(DriverOptions):
        unit: Literal["mm", "in"]

    kind = Kind.SCALE
    wire = Wire(baud=2400, reply_terminator=b"\r", timeout=3.0, pace=1.0)
    options: Options
    reads_need_description = True

    @property
    def _has_only_readings(self) -> bool:
        return True

    def _configure(self) -> None:
        """There is nothing to set."""

    def _describe(self) -> Description:
        raw, number = self._frame()
        require_silence(self.link)
        if number is None:
            raise BadReply(
                "the interface has no data; switch the scale on, and check its cable", raw
            )
        self._decimals = _decimals(number)
        identity = f"Mitutoyo Digimatic showing {self._decimals} decimals"
        return Description(identity, {"unit": self.options.unit})

    def _read(self) -> Reading:
        raw, number = self._frame()
        if number is None:
            return Reading(raw, None, self.options.unit, Quality.INVALID)
        if _decimals(number) != self._decimals:
            raise BadReply(f"the decimal point moved; set the scale to {self.options.unit}", raw)
        return parse_reading(raw, number, self.options.unit)

    def _frame(self) -> tuple[bytes, bytes | None]:
        raw = self.link.query("1")
        return raw, expect(rb"01A([+-][\d.]{8})|91[12]", raw, "a Digimatic frame")[1]


def _decimals(number: bytes) -> int:
    return len(number.partition(b".")[2])
