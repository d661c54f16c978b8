"""Vaisala PTB330 barometer. Commands from its user's guide, M210855EN."""

import re

from drivers.errors import BadReply, excerpt, unexpected
from drivers.instrument import Description, Instrument, Kind
from drivers.reading import Quality, Reading, parse_reading
from drivers.wire import Wire

# Wide enough for pascals and fine enough for bars, since the unit is the user's choice.
_FORMAT = '6.5 P " " U #RN'
_FRAME = re.compile(rb"(\S+) +([A-Za-z][A-Za-z0-9]*)")
_UNITS = {
    unit.lower().encode(): unit
    for unit in ("hPa", "mbar", "Pa", "kPa", "bar", "Torr", "mmHg", "inHg", "psi")
}
_ECHO_OFF = re.compile(rb"Echo *: *OFF")
_BANNER = re.compile(r"PTB330 / \S+")
_LAST_LABEL = b"Module 4"
_CLOCK_LABELS = ("Date", "Time")


class VaisalaPtb330(Instrument):
    """Reads the pressure in whichever unit the barometer is set to."""

    kind = Kind.PRESSURE
    wire = Wire(baud=4800, data_bits=7, parity="even", timeout=5.0, max_reply=2048)

    def _configure(self) -> None:
        self.link.query_lines("ECHO OFF", _ECHO_OFF.search)  # the command may be echoed first
        raw = self.link.query(f"FORM {_FORMAT}")
        if not raw.strip().startswith((b"OK", b"Output format")):
            raise unexpected(raw, "a PTB330 to accept the output format")

    def _describe(self) -> Description:
        raw = b"".join(self.link.query_lines("?", lambda line: line.startswith(_LAST_LABEL)))
        banner, *lines = raw.decode("ascii", "replace").strip().splitlines()
        pairs = (line.split(":", 1) for line in lines if ":" in line)
        settings = {label.strip(): value.strip() for label, value in pairs}
        if not _BANNER.fullmatch(banner.strip()) or "Serial number" not in settings:
            raise unexpected(raw, "a PTB330's identity")
        for label in _CLOCK_LABELS:
            settings.pop(label, None)
        identity = f"{banner.strip()}, serial number {settings.pop('Serial number')}"
        return Description(identity, {"unit": self._read().unit, **settings})

    def _read(self) -> Reading:
        raw = self.link.query("SEND")
        if not (match := _FRAME.fullmatch(raw.strip())):
            raise unexpected(raw, "a pressure and its unit")
        if not (unit := _UNITS.get(match[2].lower())):
            raise BadReply(
                f"the barometer's unit {excerpt(match[2])} is not supported; "
                f"set it to one of {', '.join(_UNITS.values())}",
                raw,
            )
        if match[1].startswith(b"*"):
            return Reading(raw, None, unit, Quality.INVALID)
        return parse_reading(raw, match[1], unit)
