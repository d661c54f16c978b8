"""Lauda thermostats. Commands from the Ecoline, Microcool, LOOP and Integral manuals."""

from drivers.baths import BathOptions, celsius_of, require_held, require_within
from drivers.errors import Refused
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

    def set(self, value: float) -> None:
        celsius = celsius_of(value)
        with self._exchange():
            self._describe()  # a late reading could pass for a limit
            low, high = float(self._number("IN_SP_05")), float(self._number("IN_SP_04"))
            require_within(celsius, low, high)
            self._command(f"OUT_SP_00_{celsius:.2f}")
            require_held(celsius, self._number("IN_SP_00"))
            self._command("START")
            if self._has_fault():
                raise Refused("the bath reports a fault; look at its panel, and clear it there")

    def halt(self) -> None:
        with self._exchange():
            self._command("STOP")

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
