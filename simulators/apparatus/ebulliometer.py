"""Bromine trifluoride boiling under a manostat."""

import math
from threading import RLock

from simulators.apparatus.base import Task
from simulators.errors import SimulationError
from simulators.world import GAS_CONSTANT, ICE_POINT, Subject, Table, World

# log10(p/mmHg) = A − B/(t/°C + C), from "The vapor pressure and heat of vaporization of bromine
# trifluoride".
A, B, C = 7.74853, 1685.8, 220.57
MMHG = 101325 / 760  # Pa
PRESSURES = (1.0, 1e7)  # Pa: the equation is extrapolated this far and no further
LAG = 20.0  # s
SETTING_SCATTER = 3e-3  # of the pressure asked for


def boiling_point(pascals: float) -> float:
    return B / (A - math.log10(pascals / MMHG)) - C + ICE_POINT


def enthalpy(kelvin: float) -> float:
    """J/mol, for an ideal vapor: R T² dln(p)/dT."""
    return GAS_CONSTANT * math.log(10) * B * (kelvin / (kelvin - ICE_POINT + C)) ** 2


def _checked(pascals: float | None) -> float:
    low, high = PRESSURES
    if pascals is None or not low <= pascals <= high:
        raise SimulationError(
            f"The simulated boiler cannot be set to {pascals} Pa. "
            f"Give a pressure between {low:g} Pa and {high / 1e6:g} MPa."
        )
    return pascals


class Ebulliometer:
    """The pressure follows the manostat at once, and the temperature with a first-order lag."""

    def __init__(self, rig: Table, world: World) -> None:
        self._lag = world.lag(LAG)
        plan = [_checked(pascals) for pascals in (rig.get("plan") or {}).get("pressures") or ()]
        self._elapsed, self._manostat = world.elapsed, world.chance("manostat")
        self._flutter = world.chance("boiling").wander(0.3e-3, 5.0, 60.0)
        self._lock = RLock()
        self._pressure = self._near(plan[0]) if plan else world.atmosphere()
        self._set_at, self._excess = 0.0, 0.0  # s, and K above the boiling point at that time

        self.subjects = {
            "thermometer": Subject("temperature", self._temperature, self._warming),
            "manometer": Subject("pressure", lambda: self._pressure),
            "barometer": world.room["pressure"],
        }
        self.tasks: dict[str, Task] = {"set_pressure": self._set_pressure}
        normal = boiling_point(101325.0)
        self.truth = {"normal_boiling_point": normal, "enthalpy": enthalpy(normal)}

    def _near(self, pascals: float) -> float:
        return pascals * (1 + self._manostat.noise(SETTING_SCATTER))

    def _set_pressure(self, values: Table) -> None:
        with self._lock:
            kelvin = boiling_point(self._pressure) + self._remaining()
            self._pressure = self._near(_checked(values.get("pressure")))
            self._set_at, self._excess = self._elapsed(), kelvin - boiling_point(self._pressure)

    def _remaining(self) -> float:
        with self._lock:
            return self._excess * math.exp(min(0.0, self._set_at - self._elapsed()) / self._lag)

    def _temperature(self) -> float:
        with self._lock:
            flutter = self._flutter(self._elapsed())
            return boiling_point(self._pressure) + self._remaining() + flutter

    def _warming(self) -> float:
        return -self._remaining() / self._lag
