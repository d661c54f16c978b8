"""MKS PR4000B with pressure heads, after the PR4000F manual and the drivers of MSLNZ and ISIS.

Assumed, because no source shows them:
- it starts in mbar, with a range of 2000 mbar that is not enforced; numbers have six digits;
- an overload reads the top of the range, and its status bit stays set until `RE`;
- an input without a head reads zero; a power cut ends remote mode.
A command not listed here gets a syntax error, not its nearest match. Setpoints, valves and
re-zeroing are not emulated.
"""

from simulators.emulators.base import Overloadable, Swappable
from simulators.emulators.panel import Restartable, following, serial_digits
from simulators.pressure import PASCALS, gauge, shows_volts
from simulators.world import Signal, Station

CODES = {"mbar": 1, "Torr": 4, "kPa": 7, "bar": 2, "Pa": 6, "psi": 10}
FULL_SCALE = 2e5  # Pa
VOLTS, FULL_SIGNAL = 18, 10.0  # the code of a head that is shown in volts, and its range


class Pr4000B(Restartable, Overloadable, Swappable):
    def __init__(self, station: Station) -> None:
        super().__init__()
        self._unit = "mbar"
        self._heads: dict[int, Signal] = {}
        self._in_volts: set[int] = set()
        self.connect(station)

    def connect(self, station: Station) -> None:
        channel = station.settings.get("channel") or 1
        self._heads.setdefault(channel, gauge(station))
        if shows_volts(station):
            self._in_volts.add(channel)

    def change_unit(self) -> None:
        self._unit = following(CODES, self._unit)

    def _power_on(self) -> None:
        self._remote, self._status = "OFF", 0

    def answer(self, command: str) -> str:
        if self._overloaded:
            self._status |= sum(1 << 2 * channel for channel in self._heads)
        return self._obey(command.upper()) + "\r"

    def _obey(self, command: str) -> str:
        if command in ("AV1", "AV2", "?RG1", "?RG2"):
            return self._about(int(command[-1]), command.startswith("?"))
        if command in ("RT,ON", "RT,OFF"):
            self._remote = command[3:]
            return ""
        if command == "RE":
            self._status = 0
            return ""
        replies = {
            "?ID": f"PR420100{serial_digits(self._serial):05}",
            "?RT": self._remote,
            "ST": f"{self._status:05}",
        }
        return replies.get(command, "#E010")

    def _about(self, channel: int, is_range: bool) -> str:
        code, size, top = CODES[self._unit], PASCALS[self._unit], FULL_SCALE
        if channel in self._in_volts:
            code, size, top = VOLTS, 1.0, FULL_SIGNAL
        if is_range:
            return f"{_number(top / size)},{code}"
        if channel not in self._heads:
            return _number(0.0)
        return _number((top if self._overloaded else self._heads[channel]() * self._gain) / size)


def _number(value: float) -> str:
    return f"{value:.{max(0, 6 - len(f'{abs(value):.0f}'))}f}"
