"""Paroscientific Digiquartz, after the frames that several public drivers agree on.

Assumed, because no source shows them:
- it starts in hPa, with nine digits; its temperature is the room's; it has no range limits;
- the values of its other settings, which change no reading;
- an unknown command, or a setting without its write-enable, is ignored.
`P4` gives one frame, since an emulator speaks only when asked.
"""

import re

from simulators.emulators.panel import Restartable, following
from simulators.pressure import PASCALS, gauge
from simulators.world import ICE_POINT, Station

UNITS = dict(enumerate(("psi", "hPa", "bar", "kPa", "MPa", "inHg", "mmHg", "mH2O"), start=1))
EVERYONE = 99
CHOICES = {"UN": UNITS, "TU": (0, 1), "SU": (0, 1), "DL": (0, 1)}


class Digiquartz(Restartable):
    def __init__(self, station: Station) -> None:
        super().__init__()
        self._pressure, self._world = gauge(station), station.world
        self._address = int(station.settings.get("address") or 1)
        self._settings = {"UN": 2, "TU": 0, "SU": 0, "DL": 0, "PI": 666, "TI": 666, "PR": 238}

    def change_unit(self) -> None:
        self._settings["UN"] = following(UNITS, self._settings["UN"])

    def answer(self, command: str) -> str:
        frame = re.fullmatch(
            r"(\*[0-9]{4}EW)?\*([0-9]{2})([0-9]{2})(..)(?:=([0-9]{1,6}))?", command
        )
        if not frame or int(frame[2]) not in (self._address, EVERYONE):
            return ""
        enabled, _, host, name, value = frame.groups()
        header = f"*{host}{self._address:02}"
        if name in self._settings and (enabled or not value):
            if value and int(value) in CHOICES.get(name, [int(value)]):
                self._settings[name] = int(value)
            return f"{header}{name}={self._settings[name]}\r\n"
        if name in ("P3", "P4"):
            shown = self._pressure() / PASCALS[UNITS[self._settings["UN"]]]
        elif name == "Q3":
            celsius = self._world.room_temperature() - ICE_POINT
            shown = 1.8 * celsius + 32 if self._settings["TU"] else celsius
        else:
            return ""
        decimals = 9 - len(f"{abs(shown):.0f}")
        return f"{header}{'_' * self._settings['SU']}{shown:.{decimals}f}\r\n"
