"""MKS PR4000B with one pressure head, after the PR4000F manual and the drivers of MSLNZ and ISIS.

Assumed, because no source shows them:
- it starts in mbar, with a range of 2000 mbar that is not enforced; numbers have six digits;
- an overload reads the top of the range, and its status bit stays set until `RE`;
- the other input reads zero; a power cut ends remote mode.
A command not listed here gets a syntax error, not its nearest match. Setpoints, valves and
re-zeroing are not emulated.
"""

from simulators.emulators.base import Overloadable, Swappable
from simulators.emulators.panel import Restartable, following, serial_digits
from simulators.pressure import PASCALS, gauge
from simulators.world import Station

CODES = {"mbar": 1, "Torr": 4, "kPa": 7, "bar": 2, "Pa": 6, "psi": 10}
FULL_SCALE = 2e5  # Pa


class Pr4000B(Restartable, Overloadable, Swappable):
    def __init__(self, station: Station) -> None:
        super().__init__()
        self._pressure, self._unit = gauge(station), "mbar"
        self._channel: int = station.settings.get("channel") or 1

    def change_unit(self) -> None:
        self._unit = following(CODES, self._unit)

    def _power_on(self) -> None:
        self._remote, self._status = "OFF", 0

    def answer(self, command: str) -> str:
        if self._overloaded:
            self._status |= 1 << 2 * self._channel
        return self._obey(command.upper()) + "\r"

    def _obey(self, command: str) -> str:
        if command == f"AV{self._channel}":
            return self._number(FULL_SCALE if self._overloaded else self._pressure() * self._gain)
        if command in ("AV1", "AV2"):
            return self._number(0.0)
        if command in ("?RG1", "?RG2"):
            return f"{self._number(FULL_SCALE)},{CODES[self._unit]}"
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

    def _number(self, pascals: float) -> str:
        value = pascals / PASCALS[self._unit]
        return f"{value:.{max(0, 6 - len(f'{abs(value):.0f}'))}f}"
