"""Mettler Toledo balance of 220 g by 0.01 mg, after the MT-SICS chapter of its instructions.

Assumed, because no source shows them: the texts of `I2` and `I3`, and the replies to `TA` and
`TAC`. An emulator cannot wait, so `S`, `Z` and `T` answer `I` (busy) while the pan moves.
A power cut clears the tare, keeps the zero and the unit, and is followed by the reply to `I4`.
`SIR` is not emulated.
"""

from collections import deque
from collections.abc import Callable

from simulators.emulators.base import LineEmulator, Overloadable, Swappable
from simulators.sensor import Sensor
from simulators.world import Station

CAPACITY = 220.0  # g
UNITS = (("g", 1.0, 5), ("mg", 1e-3, 2), ("kg", 1e3, 8))  # label, grams, decimals


class Balance(LineEmulator, Overloadable, Swappable):
    def __init__(self, station: Station) -> None:
        super().__init__()
        self._sensor, self._rate = Sensor(station, noise=0.0), station.subject.rate
        self._zero = self._tare = 0.0
        self._units = deque(UNITS)
        self._commands: dict[str, Callable[[], str]] = {
            "S": lambda: "S I" if self._rate() else self._weigh(),
            "SI": self._weigh,
            "Z": lambda: "Z I" if self._rate() else self._set_zero("Z A"),
            "ZI": lambda: self._set_zero(f"ZI {self._stability()}"),
            "T": lambda: "T I" if self._rate() else self._set_tare(),
            "TA": lambda: f"TA A {self._weight(self._tare)}",
            "TAC": lambda: self._clear_tare("TAC A"),
            "I2": lambda: f'I2 A "SIMULATED {CAPACITY:.5f} g"',
            "I3": lambda: 'I3 A "1.00"',
            "I4": self._identity,
            "@": lambda: self._clear_tare(self._identity()),
        }

    def answer(self, command: str) -> str:
        return self._commands.get(command, lambda: "ES")() + "\r\n"

    def change_unit(self) -> None:
        self._units.rotate(-1)

    def power_cut(self) -> bytes:
        return self.answer("@").encode()

    def _identity(self) -> str:
        return f'I4 A "{self._serial}"'

    def _weight(self, grams: float) -> str:
        label, size, decimals = self._units[0]
        return f"{grams / size:z10.{decimals}f} {label}"

    def _gross(self) -> float:
        return self._sensor.read() * 1e3 * self._gain - self._zero

    def _stability(self) -> str:
        return "D" if self._rate() else "S"

    def _weigh(self) -> str:
        gross = self._gross()
        if self._overloaded or gross > CAPACITY:
            return "S +"
        return f"S {self._stability()} {self._weight(gross - self._tare)}"

    def _set_zero(self, reply: str) -> str:
        self._zero += self._gross()
        return self._clear_tare(reply)

    def _set_tare(self) -> str:
        self._tare = self._gross()
        return f"T S {self._weight(self._tare)}"

    def _clear_tare(self, reply: str) -> str:
        self._tare = 0.0
        return reply
