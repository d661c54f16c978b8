"""Bromine trifluoride boiling under a manostat."""

import math
from typing import NamedTuple

from simulators.apparatus.base import Task
from simulators.apparatus.response import Response
from simulators.errors import SimulationError
from simulators.world import GAS_CONSTANT, ICE_POINT, Subject, Table, World

# log10(p/mmHg) = A − B/(t/°C + C), from "The vapor pressure and heat of vaporization of bromine
# trifluoride".
A, B, C = 7.74853, 1685.8, 220.57
MMHG = 101325 / 760  # Pa
PRESSURES = (1.0, 1e7)  # Pa: the equation is extrapolated this far and no further
LAG, CONTROLLER_LAG = 20.0, 3.0  # s
SETTING_SCATTER = 3e-3  # of the pressure asked for
# The paper saw the sample decompose above 155 °C. How the rate varies is our assumption.
DECOMPOSES_AT, DOUBLING = ICE_POINT + 155.0, 10.0  # K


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


class ForeignGas(NamedTuple):
    """Air and products of decomposition: the manometer sees them, but the sample boils as ever."""

    since: float = 0.0  # s
    pascals: float = 0.0
    rate: float = 0.0  # Pa/s

    def at(self, time: float) -> float:
        return self.pascals + self.rate * (time - self.since)


class Ebulliometer:
    """The pressure follows a manostat set by hand at once, and a controller within seconds. The
    temperature approaches the boiling point at the pressure set with a first-order lag."""

    def __init__(self, rig: Table, world: World) -> None:
        self._lag = world.lag(LAG)
        plan = [_checked(pascals) for pascals in (rig.get("plan") or {}).get("pressures") or ()]
        self._elapsed, self._manostat = world.elapsed, world.chance("manostat")
        self._flutter = world.chance("boiling").wander(0.3e-3, 5.0, 60.0)
        start = self._near(plan[0]) if plan else world.atmosphere()
        self._pressure = Response(start, world.elapsed)
        self._boiler = Response(boiling_point(start), world.elapsed)
        self._leak: float = world.options.get("leak") or 0.0
        self._decomposition: float = world.options.get("decomposition") or 0.0
        self._foreign = ForeignGas(rate=self._fouling(boiling_point(start)))

        self.subjects = {
            "thermometer": Subject("temperature", self._temperature, self._boiler.rate),
            "manometer": Subject("pressure", self._total, self._total_rate, self._control),
            "controller": Subject("pressure", self._pascals, self._pressure.rate, self._control),
            "barometer": world.room["pressure"],
        }
        self.tasks: dict[str, Task] = {"set_pressure": self._set_pressure}
        normal = boiling_point(101325.0)
        self.truth = {"normal_boiling_point": normal, "enthalpy": enthalpy(normal)}

    def _near(self, pascals: float) -> float:
        return pascals * (1 + self._manostat.noise(SETTING_SCATTER))

    def _set_pressure(self, values: Table) -> None:
        self._approach(self._near(_checked(values.get("pressure"))), lag=0.0)

    def _control(self, pascals: float | None) -> None:
        low, high = PRESSURES
        target = self._pascals() if pascals is None else min(max(pascals, low), high)
        self._approach(target, CONTROLLER_LAG)

    def _approach(self, pascals: float, lag: float) -> None:
        self._pressure.approach(pascals, lag)
        self._boiler.approach(boiling_point(pascals), max(lag, self._lag))
        now = self._elapsed()
        self._foreign = ForeignGas(
            now, self._foreign.at(now), self._fouling(boiling_point(pascals))
        )

    def _fouling(self, kelvin: float) -> float:
        """Pa/s of foreign gas, with the boiler set to that temperature."""
        return self._leak + self._decomposition * math.exp2((kelvin - DECOMPOSES_AT) / DOUBLING)

    def _total(self) -> float:
        return self._pascals() + self._foreign.at(self._elapsed())

    def _total_rate(self) -> float:
        return self._pressure.rate() + self._foreign.rate

    def _pascals(self) -> float:
        return self._pressure.at(self._elapsed())

    def _temperature(self) -> float:
        time = self._elapsed()
        return self._boiler.at(time) + self._flutter(time)
