"""Julabo circulator in remote mode, after the manuals of the FL, SC, ME and LC 6.

Assumed, because the pages seen do not show them:
- the text of `version`, and that of every error but -08;
- it starts stopped, with a setpoint of 20 °C, limits of −70 and 200 °C and no external probe;
- temperatures have two decimals, and the pause between commands is not enforced.
"""

import re
from collections.abc import Callable

from simulators.emulators.base import LineEmulator
from simulators.sensor import Sensor
from simulators.world import ICE_POINT, Station

LOWEST, HIGHEST = -70.0, 200.0  # °C
NOISE = 2e-3  # K


class Julabo(LineEmulator):
    def __init__(self, station: Station) -> None:
        super().__init__()
        self._sensor = Sensor(station, NOISE)
        self._queries: dict[str, Callable[[], str]] = {
            "version": lambda: "JULABO SIMULATED VERSION 1.0",
            "status": self._status,
            "in_pv_00": lambda: f"{self._sensor.read() - ICE_POINT:.2f}",
            "in_pv_02": lambda: "---.--",
            "in_sp_00": lambda: f"{self._setpoint:.2f}",
            "in_sp_03": lambda: f"{HIGHEST:.2f}",
            "in_sp_04": lambda: f"{LOWEST:.2f}",
            "in_mode_05": lambda: str(int(self._running)),
        }
        self.power_cut()

    def power_cut(self) -> bytes:
        self._setpoint, self._running, self._error = 20.0, False, ""
        self._steer()
        return b""

    def answer(self, command: str) -> str:
        command = command.lower()
        if command in self._queries:
            return self._queries[command]() + "\r\n"
        if match := re.fullmatch(r"out_sp_00 +([+-]?[0-9]+\.?[0-9]*)", command):
            self._set(float(match[1]))
        elif match := re.fullmatch("out_mode_05 +([01])", command):
            self._running = match[1] == "1"
            self._steer()
        else:
            self._error = "-08 INVALID COMMAND"
        return ""

    def _status(self) -> str:
        error, self._error = self._error, ""
        return error or ("03 REMOTE START" if self._running else "02 REMOTE STOP")

    def _set(self, celsius: float) -> None:
        if celsius < LOWEST:
            self._error = "-10 VALUE TOO SMALL"
        elif celsius > HIGHEST:
            self._error = "-11 VALUE TOO LARGE"
        else:
            self._setpoint = round(celsius, 2)
            self._steer()

    def _steer(self) -> None:
        self._sensor.control(self._setpoint + ICE_POINT if self._running else None)
