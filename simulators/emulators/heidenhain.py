"""Heidenhain ND 281 B and ND 287 position displays, after their manuals and PyMeasure's driver.

Assumed, because no source shows them:
- the last digit is 0.0001 mm or 0.00001 inch; the 281 B's identity; the text of an error;
- the 287 ignores STX and ENQ; sorting and series are off; the datum survives a power cut;
- an overload is an encoder error, during which the position is zero.
"""

import re

from simulators.emulators.scale import Scale
from simulators.errors import choose
from simulators.world import Station

STX, ENQ, NAK = "\x02", "\x05", "\x15"
IDENTITIES = {"281b": ("ND-281 B", "SIMULATED", "V1-01"), "287": ("ND-287", "646118-01", "V1-01")}
DECIMALS = {"mm": 4, "inch": 5}


class PositionDisplay(Scale):
    def __init__(self, station: Station) -> None:
        super().__init__(station)
        self._model: str = station.settings.get("model") or "281b"
        self._identity = choose(IDENTITIES, self._model, "Heidenhain model")

    def receive(self, data: bytes) -> bytes:
        reply = b""
        for piece in re.split(b"([\x02\x05])", data):
            if piece not in (STX.encode(), ENQ.encode()):
                reply += super().receive(piece)
            elif self._model == "281b":
                reply += (self._value() if piece == STX.encode() else self._error()).encode()
        return reply

    def answer(self, command: str) -> str:
        if command == "\x1bA0000":
            return STX + "".join(f"{line:<10}\r\n" for line in self._identity)
        if command == "\x1bA0200":
            return f"{STX}{round(self._position() * 10 ** DECIMALS[self._unit]):+010}\r\n"
        return self._error() if command == "\x1bA0301" else NAK

    def _position(self) -> float:
        return 0.0 if self._overloaded else super()._position()

    def _value(self) -> str:
        position = self._position()
        sign = "-" if position < 0 else "+"
        mark = "?" if self._overloaded else {"mm": " ", "inch": '"'}[self._unit]
        return f"{sign}{abs(position):10.{DECIMALS[self._unit]}f} {mark}  \r\n"

    def _error(self) -> str:
        return f"{STX}{'SIGNAL':<33}\r\n" if self._overloaded else ""
