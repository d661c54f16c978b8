"""Lauda thermostat on RS-232, after the manuals of the Ecoline, Microcool, LOOP and Integral.

Assumed, because the pages seen do not show them: the texts of `TYPE` and `VERSION`; it never has
a fault; asking for an absent probe is a bad command, and so is an order in local mode.
"""

import re

from simulators.emulators.bath import Bath

TEXTS = {"TYPE": "SIMULATED", "VERSION": "V1.00", "STATUS": "0"}
SET = "OUT_SP_00_"


class Lauda(Bath):
    def answer(self, command: str) -> str:
        return self._obey(command.replace(" ", "_")) + "\r\n"

    def _obey(self, command: str) -> str:
        low, high = self._celsius_limits()
        settings = {"IN_SP_00": self._setpoint, "IN_SP_04": high, "IN_SP_05": low}
        states = {"IN_MODE_02": f"{not self._running:d}", "STAT": f"00{self._warns:d}0000"}
        if command in settings:
            return f"{settings[command]:.2f}"
        if command == "IN_PV_00" or (command == "IN_PV_01" and self._has_probe):
            return f"{self._celsius():.2f}"
        if command in ("START", "STOP"):
            return "OK" if self._order_run(command == "START") else "ERR_3"
        if not command.startswith(SET):
            return (TEXTS | states).get(command, "ERR_3")
        value = command.removeprefix(SET)
        if not re.fullmatch(r"-?([0-9]{1,3}(\.[0-9]{0,2})?|\.[0-9]{1,2})", value):
            return "ERR_5"
        if self._set(float(value)):
            return "OK"
        return "ERR_3" if self._is_local else "ERR_6"
