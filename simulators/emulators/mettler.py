"""Mettler Toledo balance of 220 g by 0.01 mg, after the MT-SICS chapter of its instructions.

Assumed, because no source shows them: the texts of `I2` and `I3`, and the replies to `TA` and
`TAC`. An emulator cannot wait, so `S`, `Z` and `T` answer `I` (busy) while the pan moves.
`SIR` is not emulated.
"""

from collections.abc import Callable

from simulators.emulators.base import LineEmulator
from simulators.sensor import Sensor
from simulators.world import Station

CAPACITY = 220.0  # g
SERIAL_NUMBER = 'I4 A "SIMULATED"'


def _weight(grams: float) -> str:
    return f"{grams:z10.5f} g"


class Balance(LineEmulator):
    def __init__(self, station: Station) -> None:
        super().__init__()
        self._sensor, self._rate = Sensor(station, noise=0.0), station.subject.rate
        self._zero = self._tare = 0.0
        self._commands: dict[str, Callable[[], str]] = {
            "S": lambda: "S I" if self._rate() else self._weigh(),
            "SI": self._weigh,
            "Z": lambda: "Z I" if self._rate() else self._set_zero("Z A"),
            "ZI": lambda: self._set_zero(f"ZI {self._stability()}"),
            "T": lambda: "T I" if self._rate() else self._set_tare(),
            "TA": lambda: f"TA A {_weight(self._tare)}",
            "TAC": lambda: self._clear_tare("TAC A"),
            "I2": lambda: f'I2 A "SIMULATED {CAPACITY:.5f} g"',
            "I3": lambda: 'I3 A "1.00"',
            "I4": lambda: SERIAL_NUMBER,
            "@": lambda: self._clear_tare(SERIAL_NUMBER),
        }

    def answer(self, command: str) -> str:
        return self._commands.get(command, lambda: "ES")() + "\r\n"

    def _gross(self) -> float:
        return self._sensor.read() * 1e3 - self._zero

    def _stability(self) -> str:
        return "D" if self._rate() else "S"

    def _weigh(self) -> str:
        gross = self._gross()
        return "S +" if gross > CAPACITY else f"S {self._stability()} {_weight(gross - self._tare)}"

    def _set_zero(self, reply: str) -> str:
        self._zero += self._gross()
        return self._clear_tare(reply)

    def _set_tare(self) -> str:
        self._tare = self._gross()
        return f"T S {_weight(self._tare)}"

    def _clear_tare(self, reply: str) -> str:
        self._tare = 0.0
        return reply
