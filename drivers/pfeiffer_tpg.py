"""Pfeiffer TPG 26x and 36x. Commands from the TPG 261 manual BG 5195 BEN and PyExpLabSys."""

from typing import Annotated

from pydantic import Field

from drivers.errors import BadReply, unexpected
from drivers.instrument import Description, Instrument, Kind
from drivers.options import DriverOptions
from drivers.reading import Quality, Reading, parse_reading
from drivers.replies import expect
from drivers.units import unit_of
from drivers.wire import Wire

_ETX, _ENQ, _ACK, _NAK = b"\x03", b"\x05", b"\x06", b"\x15"
_UNITS = {"0": "mbar", "1": "Torr", "2": "Pa", "3": "micron", "4": "hPa", "5": "V"}
_OUT_OF_RANGE = {b"1": Quality.UNDERRANGE, b"2": Quality.OVERRANGE}
_READING = rb"(\d), *([+-]?\d\.\d{4}E[+-]\d\d?)"


class PfeifferTpg(Instrument):
    """Reads one gauge, in the controller's unit."""

    class Options(DriverOptions):
        channel: Annotated[int, Field(ge=1, le=6)] = 1

    kind = Kind.PRESSURE
    wire = Wire()
    options: Options
    reads_need_description = True

    def _clear_line(self) -> None:
        self.link.send(_ETX)  # it streams from power-on until it gets a byte
        self.link.drain()

    def _configure(self) -> None:
        """Nothing is changed."""

    def _describe(self) -> Description:
        if raw := self._ask("AYT"):
            identity = expect(rb"TPG ?3\d\d,.+", raw, "a TPG's identity")[0].decode()
        else:
            firmware = expect(rb"[^,]+", self._get("PNR"), "a TPG's firmware")[0].decode()
            identity = f"TPG 26x, firmware {firmware}"
        raw = self._get("UNI")
        self._unit = unit_of(expect(rb"\d", raw, "a unit code")[0], _UNITS, raw)
        raw = self._get("TID")
        gauges = expect(rb"[A-Z].*", raw, "the types of the gauges")[0].decode().split(",")
        if len(gauges) < self.options.channel:
            raise BadReply(f"this TPG ends at channel {len(gauges)}; correct `channel`", raw)
        gauge = gauges[self.options.channel - 1].strip()
        return Description(f"Pfeiffer {identity}", {"unit": self._unit, "gauge": gauge})

    def _read(self) -> Reading:
        raw = self._get(f"PR{self.options.channel}")
        status, number = expect(_READING, raw, "a status and a pressure").groups()
        if status != b"0":  # the number is then a plausible filler
            return Reading(raw, None, self._unit, _OUT_OF_RANGE.get(status, Quality.INVALID))
        return parse_reading(raw, number, self._unit)

    def _get(self, mnemonic: str) -> bytes:
        if raw := self._ask(mnemonic):
            return raw
        raise unexpected(_NAK, f"a TPG to accept {mnemonic}")

    def _ask(self, mnemonic: str) -> bytes | None:
        """The data line, unless the mnemonic is refused."""
        answer = self.link.query(mnemonic)
        if answer.strip() not in (_ACK, _NAK):
            raise unexpected(answer, "a TPG's acknowledgment")
        raw = self.link.query(_ENQ)  # after a refusal this fetches the error word
        return raw if answer.strip() == _ACK else None
