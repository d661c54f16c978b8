"""Julabo circulators. Commands from the FL, SC, ME and LC 6 manuals."""

import re

from drivers.baths import BathOptions, celsius_of, require_held, require_within
from drivers.errors import Refused, unexpected
from drivers.instrument import Controller, Description, Instrument, Kind
from drivers.reading import Quality, Reading, parse_reading
from drivers.wire import Wire

_SENSORS = {"bath": "in_pv_00", "external": "in_pv_02"}
_NO_PROBE = re.compile(rb"-+\.-+")
_DECIMAL = re.compile(rb"[+-]?\d{1,4}(\.\d{1,4})?")
_STATUS = re.compile(rb"(-?\d\d) +[A-Za-z][ -~]*")
_VERSION = re.compile(rb"[ -~]*[A-Za-z]{2}[ -~]*")  # one letter could be an exponent's E
_MANUAL, _REMOTE_STOP, _REMOTE_START = (0, 1), 2, 3
_COMMAND_ERRORS = (-8, -9, -10, -11, -13)


class Julabo(Instrument, Controller):
    """Reads the bath's own sensor or the external probe, in °C."""

    Options = BathOptions
    kind = Kind.BATH
    # The manuals end a reply with LF; instruments put CR before it.
    wire = Wire(
        baud=4800,
        data_bits=7,
        parity="even",
        flow_control="rtscts",
        reply_terminator=b"\n",
        pace=0.25,
    )
    options: BathOptions

    def set(self, value: float) -> None:
        celsius = celsius_of(value)
        with self._exchange():
            code, raw = self._status()
            if code in _COMMAND_ERRORS:  # left by an earlier command
                code, raw = self._status()
            _require(code, raw, _REMOTE_STOP, _REMOTE_START)
            low, high = float(self._number("in_sp_04")), float(self._number("in_sp_03"))
            require_within(celsius, low, high)
            self.link.send(f"out_sp_00 {celsius:.2f}")
            _require(*self._status(), _REMOTE_STOP, _REMOTE_START)
            require_held(celsius, self._number("in_sp_00"))
            self.link.send("out_mode_05 1")
            _require(*self._status(), _REMOTE_START)

    def halt(self) -> None:
        with self._exchange():
            self.link.send("out_mode_05 0")
            _, raw = self._status()  # an alarm does not matter here, if the bath has stopped
            if float(self._number("in_mode_05")):
                raise Refused(
                    f"the bath reports {_clean(raw).decode()!r} and is still running; "
                    "stop it on its panel, and choose remote mode there",
                    raw,
                )

    def _configure(self) -> None:
        """Nothing is changed until a setpoint is given."""

    def _describe(self) -> Description:
        raw = self.link.query("version")
        text = _clean(raw)
        if not _VERSION.fullmatch(text) or _STATUS.fullmatch(text):
            raise unexpected(raw, "a Julabo's version")
        return Description(text.decode(), {"unit": "degC", "sensor": self.options.sensor})

    def _read(self) -> Reading:
        raw = self.link.query(_SENSORS[self.options.sensor])
        if _NO_PROBE.fullmatch(_clean(raw)):
            return Reading(raw, None, "degC", Quality.INVALID)
        return parse_reading(raw, _clean(raw), "degC")

    def _number(self, command: str) -> bytes:
        raw = self.link.query(command)
        if not _DECIMAL.fullmatch(_clean(raw)):
            raise unexpected(raw, "a number")
        return _clean(raw)

    def _status(self) -> tuple[int, bytes]:
        raw = self.link.query("status")
        if not (match := _STATUS.fullmatch(_clean(raw))):
            raise unexpected(raw, "a Julabo's status")
        return int(match[1]), raw


def _clean(raw: bytes) -> bytes:
    return raw.translate(None, b"\x11\x13").strip()  # XON and XOFF


def _require(code: int, raw: bytes, *wanted: int) -> None:
    if code in wanted:
        return
    if code in (*_MANUAL, -9):
        fix = "choose remote mode on its panel"
    elif code in (-10, -11, -13):
        fix = "ask for a temperature within its range and limits"
    else:
        fix = "look at its panel, and clear any alarm there"
    raise Refused(f"the bath reports {_clean(raw).decode()!r}; {fix}", raw)
