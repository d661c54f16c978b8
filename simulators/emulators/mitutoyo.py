"""Mitutoyo Digimatic scale behind an IT-007R, after the frames of several public drivers.

Assumed, because no source shows them: the last digit is 0.001 mm or 0.00001 inch; an overload
gives the "no data" error; any other request is ignored; the pause between requests is not enforced.
"""

from simulators.emulators.scale import Scale

DECIMALS = {"mm": 3, "inch": 5}


class Digimatic(Scale):
    def answer(self, command: str) -> str:
        if command != "1":
            return ""
        return (
            "911\r" if self._overloaded else f"01A{self._position():+09.{DECIMALS[self._unit]}f}\r"
        )
