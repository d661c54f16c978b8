"""Julabo circulator in remote mode, after the manuals of the FL, SC, ME and LC 6.

Assumed, because the pages seen do not show them:
- the text of `version`, and that of every error but -03 and -08;
- it starts stopped, with a setpoint of 20 °C, limits of −70 and 200 °C and no external probe;
- temperatures have two decimals, and the pause between commands is not enforced.
"""

import re
from collections.abc import Callable

from simulators.emulators.bath import Bath
from simulators.world import Station

STATES = ("00 MANUAL STOP", "01 MANUAL START", "02 REMOTE STOP", "03 REMOTE START")
WRONG_MODE = "-09 COMMAND NOT ALLOWED IN CURRENT OPERATING MODE"


class Julabo(Bath):
    def __init__(self, station: Station) -> None:
        super().__init__(station)
        self._queries: dict[str, Callable[[], str]] = {
            "version": lambda: "JULABO SIMULATED VERSION 1.0",
            "status": self._status,
            "in_pv_00": lambda: f"{self._celsius():.2f}",
            "in_pv_02": lambda: "---.--",
            "in_sp_00": lambda: f"{self._setpoint:.2f}",
            "in_sp_03": lambda: f"{self._celsius_limits()[1]:.2f}",
            "in_sp_04": lambda: f"{self._celsius_limits()[0]:.2f}",
            "in_mode_01": lambda: "0",
            "in_mode_05": lambda: str(int(self._running)),
        }

    def answer(self, command: str) -> str:
        command = command.lower()
        if command in self._queries:
            return self._queries[command]() + "\r\n"
        if match := re.fullmatch(r"out_sp_00 +([+-]?[0-9]+\.?[0-9]*)", command):
            if not self._set(float(match[1])):
                self._error = self._objection(float(match[1]))
        elif match := re.fullmatch("out_mode_05 +([01])", command):
            if not self._order_run(match[1] == "1"):
                self._error = WRONG_MODE
        else:
            self._error = "-08 INVALID COMMAND"
        return ""

    def _power_on(self) -> None:
        self._setpoint, self._error = 20.0, ""
        super()._power_on()

    def _status(self) -> str:
        error, self._error = self._error, ""
        warning = "-03 EXCESS TEMPERATURE WARNING" if self._warns else ""
        return error or warning or STATES[2 * (not self._is_local) + self._running]

    def _objection(self, celsius: float) -> str:
        if self._is_local:
            return WRONG_MODE
        is_low = celsius < self._celsius_limits()[0]
        return "-10 VALUE TOO SMALL" if is_low else "-11 VALUE TOO LARGE"
