"""The sample boiling under a manostat."""

import math
from typing import NamedTuple

from simulators.apparatus.base import Task
from simulators.apparatus.response import Response
from simulators.apparatus.states import boiling_pressures
from simulators.chain import Vapor
from simulators.errors import SimulationError
from simulators.substances.compound import Compound, sample_of
from simulators.substances.curve import Curve
from simulators.world import ICE_POINT, Subject, Table, World

# log10(p/mmHg) = A − B/(t/°C + C), from "The vapor pressure and heat of vaporization of bromine
# trifluoride".
A, B, C = 7.74853, 1685.8, 220.57
MMHG = 101325 / 760  # Pa
PRESSURES = (1.0, 1e7)  # Pa: the equation is extrapolated this far and no further
LAG, CONTROLLER_LAG = 20.0, 3.0  # s
SECOND_BOILER = 1.25  # the lag of a reference boiler over the sample's; assumed
SETTING_SCATTER = 3e-3  # of the pressure asked for
# The paper saw the sample decompose above 155 °C. How the rate varies is our assumption.
DECOMPOSES_AT, DOUBLING = ICE_POINT + 155.0, 10.0  # K


USUAL = Compound(
    "bromine trifluoride",
    Curve(
        f"log10(p/mmHg) = {A} − {B}/(t/°C + {C}), from “The vapor pressure and heat of "
        "vaporization of bromine trifluoride”",
        lambda kelvin: math.log(MMHG) + math.log(10) * (A - B / (kelvin - ICE_POINT + C)),
        low=200.0,
    ),
    0.136899,
    "BrF3",
)
boiling_point = USUAL.curve.temperature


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
        self.lag = world.lag(LAG)
        compound = sample_of(rig, world, USUAL)
        self._world, self._boiling_point = world, compound.curve.temperature
        self.truth = compound.at_boiling(world)
        world.assume(f"The boiler follows the pressure with a lag of {self.lag:g} s.")
        self.vapor: Vapor | None = None
        plan = [_checked(pascals) for pascals in (rig.get("plan") or {}).get("pressures") or ()]
        chosen = [] if plan else boiling_pressures(rig, compound)
        self.states = [{"pressure": pascals} for pascals in chosen]
        self._elapsed, self._manostat = world.elapsed, world.chance("manostat")
        self._flutter = world.chance("boiling").wander(0.3e-3, 5.0, 60.0)
        start = self._near(plan[0]) if plan else min(world.atmosphere(), max(chosen))
        self._pressure = Response(start, world.elapsed)
        self._boiler = Response(self._boiling_point(start), world.elapsed)
        self._second = Response(math.log(start), world.elapsed)  # the ln p at which it boils
        self._leak: float = world.options.get("leak") or 0.0
        self._decomposition: float = world.options.get("decomposition") or 0.0
        self._foreign = ForeignGas(rate=self._fouling(self._boiling_point(start)))

        self.subjects = {
            "thermometer": Subject("temperature", self._temperature, self._boiler.rate),
            "manometer": Subject(
                "pressure",
                self._total,
                self._total_rate,
                self._control,
                max(plan or chosen),
                self._in_another_boiler,
            ),
            "controller": Subject("pressure", self._pascals, self._pressure.rate, self._control),
            "barometer": world.room["pressure"],
        }
        self.tasks: dict[str, Task] = {"set_pressure": self._set_pressure}

    def _in_another_boiler(self) -> Subject:
        def pascals() -> float:
            now = self._elapsed()
            return math.exp(self._second.at(now)) + self._foreign.at(now)

        self._world.assume(f"The reference boiler's lag is {SECOND_BOILER * self.lag:g} s.")
        return Subject("pressure", pascals, lambda: pascals() * self._second.rate())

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
        self._boiler.approach(self._boiling_point(pascals), max(lag, self.lag))
        self._second.approach(math.log(pascals), max(lag, SECOND_BOILER * self.lag))
        now = self._elapsed()
        self._foreign = ForeignGas(
            now, self._foreign.at(now), self._fouling(self._boiling_point(pascals))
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
