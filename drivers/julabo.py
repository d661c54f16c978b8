"""Julabo circulators. Commands from the FL, SC, ME and LC 6 manuals."""

import re
from typing import NamedTuple

from drivers.baths import BathOptions, Limits, celsius_of, is_held, require_held, require_still_held
from drivers.errors import Refused, require_running, unexpected
from drivers.instrument import Controller, Description, Instrument, Kind
from drivers.reading import Quality, Reading, parse_reading
from drivers.wire import Wire

_SENSORS = {"bath": "in_pv_00", "external": "in_pv_02"}
_NO_PROBE = re.compile(rb"-+\.-+")
_DECIMAL = re.compile(rb"[+-]?\d{1,4}(\.\d{1,4})?")
_STATUS = re.compile(rb"(-?\d\d) +[A-Za-z][ -~]*")
_VERSION = re.compile(rb"[ -~]*[A-Za-z]{2}[ -~]*")  # one letter could be an exponent's E
_MANUAL, _REMOTE, _STARTED = (0, 1), (2, 3), (1, 3)
_WARNINGS = (-3, -4)  # the bath goes on, but its status no longer says whether it runs
_COMMAND_ERRORS = (-8, -9, -10, -11, -13)


class _Status(NamedTuple):
    code: int
    raw: bytes

    @property
    def report(self) -> str:
        return f"the bath reports {_clean(self.raw).decode()!r}"

    def require(self, *wanted: int) -> None:
        """Refused unless it is one of these, or a mere warning."""
        if self.code in (*wanted, *_WARNINGS) or b"WARNING" in self.raw.upper():
            return
        if self.code in (*_MANUAL, -9):
            fix = "choose remote mode on its panel"
        elif self.code in (-10, -11, -13):
            fix = "ask for a temperature within its range and limits"
        else:
            fix = "look at its panel, and clear any alarm there"
        raise Refused(f"{self.report}; {fix}", self.raw)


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
    _limits: Limits | None = None

    def set(self, value: float) -> None:
        celsius = celsius_of(value)
        with self._exchange():
            # Every command costs a pause, so within the limits last seen the setpoint goes first.
            if not (self._limits and self._limits.allow(celsius)):
                self._ask_limits().require(celsius)
            self.link.send(f"out_sp_00 {celsius:.2f}")
            status, held = self._status(), self._number("in_sp_00")
            if status.code in _COMMAND_ERRORS and is_held(celsius, held):
                status = self._status()  # that was left by an earlier command
            status.require(*_REMOTE)
            require_held(celsius, held)
            if self._preset():
                self.link.send("out_mode_01 0")
                self._require_first_preset()
            self.link.send("out_mode_05 1")
            status = self._status()
            status.require(*_REMOTE)
            if not self._is_running(status):
                raise Refused("the bath does not start; look at its panel", status.raw)

    def halt(self) -> None:
        with self._exchange(is_halt=True):
            self.link.send("out_mode_05 0")
            status = self._status()  # an alarm does not matter here, if the bath has stopped
            if self._is_running(status):
                raise Refused(
                    f"{status.report} and is still running; "
                    "stop it on its panel, and choose remote mode there",
                    status.raw,
                )

    def check_setpoint(self, value: float) -> None:
        with self._exchange():
            self._ask_limits().require(celsius_of(value))

    def confirm_setpoint(self, value: float | None) -> None:
        with self._exchange():
            status = self._status()
            if status.code in _COMMAND_ERRORS:
                status = self._status()
            if value is not None:
                status.require(*_MANUAL, *_REMOTE)
                require_still_held(celsius_of(value), self._number("in_sp_00"))
                self._require_first_preset()
            require_running(self._is_running(status), value is not None)

    def _ask_limits(self) -> Limits:
        low = self._number_if_known("in_sp_04")
        high = None if low is None else self._number_if_known("in_sp_03")
        self._limits = Limits() if low is None or high is None else Limits(low, high)
        return self._limits

    def _preset(self) -> int:
        """Counts from zero. `out_sp_00` writes only the first, T1."""
        return int(self._number_if_known("in_mode_01") or 0)

    def _require_first_preset(self) -> None:
        if preset := self._preset():
            raise Refused(f"it follows its preset T{preset + 1}, not T1; choose T1 on its panel")

    def _is_running(self, status: _Status) -> bool:
        if status.code in (*_MANUAL, *_REMOTE):
            return status.code in _STARTED
        return bool(float(self._number("in_mode_05")))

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
        return _decimal(self.link.query(command))

    def _number_if_known(self, command: str) -> float | None:
        is_new = command not in self._unknown_commands
        if raw := self._query_if_known(command):
            return float(_decimal(raw))
        if is_new:
            self._status()  # takes the complaint about it
        return None

    def _status(self) -> _Status:
        raw = self.link.query("status")
        if not (match := _STATUS.fullmatch(_clean(raw))):
            raise unexpected(raw, "a Julabo's status")
        return _Status(int(match[1]), raw)


def _clean(raw: bytes) -> bytes:
    return raw.translate(None, b"\x11\x13").strip()  # XON and XOFF


def _decimal(raw: bytes) -> bytes:
    if not _DECIMAL.fullmatch(_clean(raw)):
        raise unexpected(raw, "a number")
    return _clean(raw)
