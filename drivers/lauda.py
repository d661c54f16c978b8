"""Lauda thermostats. Commands from the Ecoline, Microcool, LOOP and Integral manuals."""

from drivers.baths import BathOptions, Limits, celsius_of, require_held, require_still_held
from drivers.errors import Refused, require_running
from drivers.instrument import Controller, Description, Instrument, Kind
from drivers.reading import Quality, Reading, parse_reading
from drivers.replies import expect, identify
from drivers.wire import Wire

_SENSORS = {"bath": "IN_PV_00", "external": "IN_PV_01"}
_TEMPERATURE = rb"[+-]?\d{1,3}\.\d{1,3}"
_LIMIT = rb"[+-]?\d{1,3}(\.\d{1,3})?"


class Lauda(Instrument, Controller):
    """Reads the bath's own sensor or the external probe, in °C."""

    Options = BathOptions
    kind = Kind.BATH
    wire = Wire()
    options: BathOptions
    _limits: Limits | None = None

    def set(self, value: float) -> None:
        celsius = celsius_of(value)
        with self._exchange():
            # Within the limits last seen the setpoint goes first, since it may be the safe one.
            if not (self._limits and self._limits.allow(celsius)):
                self._ask_limits().require(celsius)
            self._command(f"OUT_SP_00_{celsius:.2f}")
            require_held(celsius, self._number("IN_SP_00"))
            self._command("START")
            self._require_no_fault()
            if self._is_running() is False:
                raise Refused("the bath stays in standby; look at its panel")

    def halt(self) -> None:
        with self._exchange(is_halt=True):
            self._command("STOP")
            if self._is_running():
                raise Refused("the bath is still running; stop it on its panel")

    def check_setpoint(self, value: float) -> None:
        with self._exchange():
            self._ask_limits().require(celsius_of(value))

    def confirm_setpoint(self, value: float | None) -> None:
        with self._exchange():
            if value is not None:
                self._require_no_fault()
                require_still_held(celsius_of(value), self._number("IN_SP_00"))
            if (is_running := self._is_running()) is None:
                self._command("STOP" if value is None else "START")
            else:
                require_running(is_running, value is not None)

    def _ask_limits(self) -> Limits:
        self._describe()  # a late reading could pass for a limit
        low, high = self._number_if_known("IN_SP_05"), self._number_if_known("IN_SP_04")
        self._limits = Limits() if low is None or high is None else Limits(low, high)
        return self._limits

    def _is_running(self) -> bool | None:
        """None if this model does not say."""
        standby = self._number_if_known("IN_MODE_02", rb"0*[01](\.0*)?")
        return None if standby is None else not standby

    def _require_no_fault(self) -> None:
        if self._has_fault():
            raise Refused("the bath reports a fault; look at its panel, and clear it there")

    def _configure(self) -> None:
        """Nothing is changed until a setpoint is given."""

    def _describe(self) -> Description:
        model = identify(self.link, rb"(?!ERR_|OK$)[A-Z][^,]*", "a Lauda", "TYPE")
        if _is_error(raw := self.link.query("VERSION")):
            raw = self.link.query("VERSION_R")
        version = expect(rb".+", raw, "a Lauda's version")[0].decode()
        self._has_fault()  # the two texts are free; this reply has a form
        return Description(
            f"Lauda {model}, version {version}", {"unit": "degC", "sensor": self.options.sensor}
        )

    def _read(self) -> Reading:
        raw = self.link.query(_SENSORS[self.options.sensor])
        if _is_error(raw):
            return Reading(raw, None, "degC", Quality.INVALID)
        return parse_reading(raw, expect(_TEMPERATURE, raw, "a temperature")[0], "degC")

    def _has_fault(self) -> bool:
        return int(expect(rb"0+|-0*1", self.link.query("STATUS"), "a Lauda's status")[0]) != 0

    def _number(self, command: str) -> bytes:
        return expect(_LIMIT, self.link.query(command), "a temperature")[0]

    def _number_if_known(self, command: str, form: bytes = _LIMIT) -> float | None:
        is_new = command not in self._unknown_commands
        raw = self._query_if_known(command)
        if raw is None and is_new:
            self._has_fault()  # it must still answer
        if raw is None or _is_error(raw) or raw.strip() == b"OK":
            return None
        return float(expect(form, raw, f"the answer to {command}")[0])

    def _command(self, command: str) -> None:
        raw = self.link.query(command)
        answer = expect(rb"OK|ERR_\d+", raw, "OK")[0].decode()
        if _is_error(raw):
            raise Refused(
                f"the bath answers {command} with {answer}; look that up in its manual, "
                "and check its limits and that it allows remote control",
                raw,
            )


def _is_error(raw: bytes) -> bool:
    return raw.strip().startswith(b"ERR_")
