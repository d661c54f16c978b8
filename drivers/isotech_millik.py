"""Isotech milliK. Commands from its manual (issue 1.10) and MSLNZ/msl-equipment."""

from dataclasses import replace
from typing import Annotated, Literal

from pydantic import field_validator

from drivers.errors import BadReply
from drivers.instrument import Description, Instrument, Kind, TwoCurrents
from drivers.options import DriverOptions, Measured, one_of
from drivers.reading import Quality, Reading, parse_reading
from drivers.replies import identify
from drivers.wire import Wire

_RANGES = (115.0, 460.0)  # ohm; the 500 kΩ range measures at 2 µA and is not offered
_CHANNELS = {1, 2} | {10 * expander + n for expander in range(1, 5) for n in range(8)}
_IDENTITY = rb"Isothermal Technology,milliK,.+"


class IsotechMilliK(Instrument, TwoCurrents):
    """Reads the resistance on one channel."""

    class Options(DriverOptions):
        channel: int = 1
        range: Annotated[float, Measured("resistance")] = 460.0  # the largest expected
        wires: Literal[3, 4] = 4
        current: Annotated[float, Measured("current"), one_of([1e-3], "mA", 1e-3)] = 1e-3

        @field_validator("channel")
        @classmethod
        def _channel_exists(cls, channel: int) -> int:
            if channel not in _CHANNELS:
                raise ValueError("use 1 or 2, or on an expander 10-17, 20-27, 30-37 or 40-47")
            return channel

        @field_validator("range")
        @classmethod
        def _range_runs_at_one_milliampere(cls, largest: float) -> float:
            if not 0 < largest <= _RANGES[-1]:
                raise ValueError("give the largest resistance that you expect, up to 460ohm")
            return largest

    kind = Kind.THERMOMETER
    wire = Wire(baud=9600, send_terminator=b"\r", reply_terminator=b"\r", timeout=10.0)
    options: Options
    _high = False

    def use_high_current(self, high: bool) -> None:
        self._high = high
        self.describe()

    def release(self) -> None:
        self.link.send("MILLIK:LOCAL")

    def _configure(self) -> None:
        self.link.send("MILLIK:REMOTE")
        self._high = False

    def _describe(self) -> Description:
        identity = identify(self.link, _IDENTITY, "a milliK")
        self._select()
        raw = self.link.query("SENS:RES:WIR?")
        if raw.strip() != b"%d" % self.options.wires:  # a refused setting is dropped silently
            raise BadReply(
                f"the milliK reports {raw.strip()[:20]!r} wires, not {self.options.wires}; "
                "check the option `wires`, and connect again",
                raw,
            )
        return Description(identity, {"unit": "ohm", "wires": str(self.options.wires)})

    def _read(self) -> Reading:
        self._select()
        raw = self.link.query("READ?")
        reading = parse_reading(raw, raw, "ohm")
        full_scale = min(top for top in _RANGES if top >= self.options.range)
        if reading.value is not None and reading.value > full_scale:
            return replace(reading, quality=Quality.OVERRANGE)
        return reading

    def _select(self) -> None:
        """Another entry, the front panel or a power cut may have changed any of these."""
        self.link.send(
            f"SENSE:CHANNEL {self.options.channel};SENSE:FUNCTION RESISTANCE;"
            f"SENSE:RESISTANCE:RANGE {self.options.range:g};"
            f"SENSE:RESISTANCE:WIRES {self.options.wires};"
            f"SENSE:CURRENT {'ROOT2' if self._high else 'NORMAL'}"
        )
