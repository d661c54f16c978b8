"""ASL F18 ratio bridge, after the commands of GrzegorzSzklarz/F18-Automation.

Assumed, because no source shows them:
- the ratio has no sign and seven decimals, and one that needs a second digit is an overload;
- `L` means that the ratio shown is too low;
- the bridge starts, after a power cut too, at 1 mA and balancing by itself;
- it obeys commands without `ONL`;
- the settling time and the fastest change that it can follow;
- the text of the reply to `Q`, of which only the length is known;
- an unknown command is ignored.
Gain, bandwidth, source, carrier and meter settings have no effect on the reading.
"""

import math
import re

from simulators.emulators.base import LineEmulator, Overloadable
from simulators.platinum import MILLIAMPERE, Probe, platinum_probe
from simulators.polynomial import Polynomial
from simulators.world import Signal, Station

CURRENTS = {
    f"C{code + shift}": milliamperes * factor * MILLIAMPERE
    for code, milliamperes in enumerate((0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50))
    for shift, factor in ((0, 1.0), (10, math.sqrt(2)))
}
CHECKS = {"CHK0": None, "CHK1": 0.0, "CHK2": 1.0}
LARGEST_RATIO = 9.9999999
SETTLING = 3.0  # s after a change of current
FASTEST = 4e-5  # ratio/s, about 10 mK/s
BALANCED_WITHIN = 1e-6


class AslF18(LineEmulator, Overloadable):
    def __init__(self, probe: Probe, reference_ohms: float, now: Signal) -> None:
        super().__init__()
        self._probe, self._reference, self._now = probe, reference_ohms, now
        self.power_cut()

    def power_cut(self) -> bytes:
        self._current = CURRENTS["C3"]
        self._settled_at = -math.inf
        self._step = 0.0  # the sign of the last change of current
        self._check: float | None = None
        self._held: float | None = None
        return b""

    def answer(self, command: str) -> str:
        if command == "?":
            ratio, flag = self._balance()
            return f"{min(ratio, LARGEST_RATIO):.7f}{flag}\r\n"
        if command == "Q":
            return "SIMULATED".ljust(70, ".") + "\r\n"
        if command in CURRENTS and CURRENTS[command] != self._current:
            self._step = math.copysign(1.0, CURRENTS[command] - self._current)
            self._current, self._settled_at = CURRENTS[command], self._now() + SETTLING
        elif command in CHECKS:
            self._check = CHECKS[command]
        elif command == "AU":
            self._held = None
        elif command in ("MAN", "PA"):
            self._held = self._balance()[0]
        elif re.fullmatch(r"P[0-9]\.[0-9]+", command):
            self._held = float(command[1:])
        return ""

    def _balance(self) -> tuple[float, str]:
        ohms, rate = self._probe(self._current)
        ratio, rate = ohms / self._reference, rate / self._reference
        if self._check is not None:
            ratio, rate = self._check, 0.0
        if self._overloaded or ratio > LARGEST_RATIO:
            return LARGEST_RATIO, "E"
        shown = ratio
        if self._held is not None:
            shown = self._held
        elif abs(rate) > FASTEST:
            shown = max(0.0, ratio - rate)  # a second behind
        elif self._now() < self._settled_at:
            shown = abs(ratio - self._step * 20 * BALANCED_WITHIN)
        if abs(shown - ratio) <= BALANCED_WITHIN:
            return shown, "B"
        return shown, "L" if shown < ratio else "H"


def f18(station: Station) -> AslF18:
    reference = 1.0  # for a polynomial that takes the ratio itself
    if Polynomial(station.name, station.settings).source != "ratio":
        stated = station.require("reference_resistor")
        reference = station.chance.actual("reference_resistor", stated)
    return AslF18(platinum_probe(station), reference, station.world.elapsed)
