"""Isotech microK, after its manual (issue 1.04) and the drivers of MSLNZ.

Assumed, because no source shows them:
- the text of the identity, and that a reading has seven decimals (a ratio nine);
- an open input, or a resistance beyond the range asked for, reads 9.9E+37;
- a current without a unit is in mA, and 10 mA is the most;
- it starts measuring the ratio of input 1 to the 100 Ω standard, at 1 mA and up to 500 Ω;
- the standards are exact, and an input that the rig names as the reference holds 100 Ω.
"""

import re

from simulators.emulators.base import Overloadable, Swappable
from simulators.emulators.scpi import Scpi, matches, number
from simulators.platinum import MILLIAMPERE, Probe, platinum_probe
from simulators.world import Station

STANDARDS = {201: 1.0, 202: 10.0, 203: 25.0, 204: 100.0, 205: 400.0}  # ohm
OVERRANGE = "9.9E+37"


class MicroK(Scpi, Overloadable, Swappable):
    terminator = "\n"

    def __init__(self, station: Station) -> None:
        self._probes: dict[int, Probe] = {}
        self._standards = dict(STANDARDS)
        self.connect(station)
        super().__init__(
            {
                "*IDN?": lambda _: f"Isothermal Technology,microK,{self._serial},SIMULATED",
                "MEASure:FRESistance#:REFerence#?": self._measure_once,
                "SENSe:FUNCtion": self._set_function,
                "SENSe:CHANnel": self._set_channel,
                "SENSe:FRESistance:REFerence": self._set_reference,
                "SENSe:RATio:REFerence": self._set_reference,
                "SENSe:FRESistance:RANGe": self._set_range,
                "SENSe:RATio:RANGe": self._set_range,
                "CURRent": self._set_current,
                "INITiate": lambda _: None,
                "READ?": lambda _: self._read(),
            }
        )

    def connect(self, station: Station) -> None:
        self._probes.setdefault(station.settings.get("channel") or 1, platinum_probe(station))
        self._standards.setdefault(station.settings.get("reference") or 204, 100.0)

    def _power_on(self) -> None:
        self._channel, self._reference, self._ratio = 1, 204, True
        self._range, self._current = 500.0, MILLIAMPERE

    def _set_function(self, name: str) -> None:
        if not (matches("RATio", name) or matches("FRESistance", name)):
            raise ValueError(name)
        self._ratio = name.startswith("RAT")

    def _set_channel(self, channel: str) -> None:
        self._channel = int(channel)

    def _set_reference(self, channel: str) -> None:
        self._reference = int(channel)

    def _set_range(self, argument: str) -> None:
        ohms, current = argument.split(",")
        self._range = number(ohms)
        self._set_current(current)

    def _set_current(self, text: str) -> None:
        unit = 1.0 if re.search("[^M]A$", text) else MILLIAMPERE
        self._current = unit * number(re.sub("M?A$", "", text), high=10 * MILLIAMPERE / unit)

    def _measure_once(self, channel: str, reference: str, argument: str) -> str:
        self._channel, self._reference, self._ratio = int(channel), int(reference), False
        self._set_range(argument)
        return self._read()

    def _read(self) -> str:
        if self._channel not in self._probes or self._reference not in self._standards:
            return OVERRANGE
        ohms = self._probes[self._channel](self._current).ohms * self._gain
        if self._overloaded or ohms > self._range:
            return OVERRANGE
        return f"{ohms / self._standards[self._reference]:.9f}" if self._ratio else f"{ohms:.7f}"
