"""From the quantity in a role to what the sensor there really senses.

These are the steps that a rig's corrections undo, taken in the other direction.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from simulators.pressure import gas_head
from simulators.substances import literature
from simulators.substances.compound import Compound
from simulators.substances.curve import Curve
from simulators.world import ATMOSPHERE, GAS_CONSTANT, HOUR, Signal, Subject, Table, World

# All of these are assumed.
ZERO_OFFSET, ZERO_DRIFT = 2e-3, 1e-4 / HOUR  # as shares of the largest pressure of the run
STEM_WARMING = 0.15  # of the way from the room to the bulb
VISCOSITY = 8e-6  # Pa s, of a vapor whose critical point is not known
AIR = 0.02897, 1.8e-5  # kg/mol and Pa s


class Vapor(NamedTuple):
    """What fills the tube to a gauge."""

    compound: Compound
    temperature: Signal


class Chain:
    """`subject` is what the instrument's own sensor senses."""

    def __init__(
        self, name: str, settings: Table, true: Subject, world: World, vapor: Vapor | None
    ) -> None:
        self._name, self._settings, self._world = name, settings, world
        self._chance = world.chance(f"chain/{name}")
        self._is_zeroing = False
        self.subject = true
        liquid = settings.get("reference_liquid")
        if liquid and true.in_another_boiler:
            self.subject = true.in_another_boiler()
        if settings.get("gas_head") and not settings.get("column"):
            self._rise(gas_head(settings, world, 0.0))
        if liquid:
            self._boil(liquid)
        if heated := settings.get("heated"):
            self._heat(heated, vapor)
        if settings.get("reference") == "barometer":
            self._then(lambda pascals: pascals - world.atmosphere())
        if stem := settings.get("stem"):
            self._emerge(stem)

    def drift(self) -> float:
        """Give a gauge a zero that drifts. Returns the rate in Pa/s."""
        world, span, before = self._world, self.subject.span or ATMOSPHERE, self.subject
        offset = ZERO_OFFSET * span if self._settings.get("zero") is not None else 0.0
        stated: float | None = world.options.get("zero_drift")
        rate = ZERO_DRIFT * span if stated is None else stated

        def zero() -> float:
            return offset + rate * world.elapsed() / world.speed  # by the recorder's clock

        self.subject = replace(
            before,
            value=lambda: zero() + (0.0 if self._is_zeroing else before.value()),
            control=lambda pascals: before.control(None if pascals is None else pascals - zero()),
        )
        world.assume(
            f"The zero of the {self._name} starts at {offset:.3g} Pa and drifts by "
            f"{rate * HOUR:.3g} Pa/h."
        )
        return rate

    def zero(self, on: bool) -> None:
        """While it is on, there is no pressure across the gauge."""
        self._is_zeroing = on

    def _then(self, step: Callable[[float], float]) -> None:
        before = self.subject.value
        self.subject = replace(self.subject, value=lambda: step(before()))

    def _rise(self, factor: float) -> None:
        control = self.subject.control
        self._then(lambda pascals: pascals * factor)
        self.subject = replace(
            self.subject, control=lambda p: control(None if p is None else p / factor)
        )

    def _boil(self, liquid: Table) -> None:
        curve, line = _reference_curve(liquid), self.subject
        error = 1 + self._chance.error("equation", liquid.get("equation_uncertainty"))
        flutter = self._chance.wander(0.3e-3, 5.0, 60.0)

        def rate() -> float:
            pascals = max(line.value(), 1e-12)
            kelvin = curve.temperature(pascals)
            return GAS_CONSTANT * kelvin**2 / curve.enthalpy(kelvin) * line.rate() / pascals

        self.subject = Subject(
            "temperature",
            lambda: curve.temperature(line.value() / error) + flutter(self._world.elapsed()),
            rate,
        )
        self._world.assume(f"The {self._name} is {liquid['name']}, boiling by {curve.source}.")

    def _heat(self, heated: Table, vapor: Vapor | None) -> None:
        gauge = self._chance.actual("heated", heated["temperature"])
        sample = vapor.temperature if vapor else self._world.room_temperature
        molar_mass, usual = (vapor.compound.molar_mass, VISCOSITY) if vapor else AIR
        entry = vapor.compound.entry if vapor else None
        if stated := heated.get("viscosity"):
            viscosity = max(self._chance.actual("viscosity", stated), stated["value"] / 10)
        else:
            mean = (gauge + sample()) / 2
            viscosity = (literature.viscosity(entry, mean) if entry else None) or usual

        def at_the_gauge(pascals: float) -> float:
            """Šetina's form, with the mean speed at the mean temperature."""
            cold = sample()
            speed = math.sqrt(4 * GAS_CONSTANT * (cold + gauge) / (math.pi * molar_mass))
            x = max(pascals, 0.0) * heated["bore"] / (viscosity * speed)
            thinness = 1 / (1 + 0.238 * math.sqrt(x) + x * (0.292 + 0.0293 * x))
            return float(pascals * (1 + thinness * (math.sqrt(gauge / cold) - 1)))

        self._then(at_the_gauge)
        self._world.assume(
            f"Thermal transpiration to the {self._name} follows Šetina's form, with a viscosity "
            f"of {viscosity * 1e6:.3g} µPa s."
        )

    def _emerge(self, stem: Table) -> None:
        expansion = self._chance.actual("stem", stem["coefficient"])
        stated = stem.get("temperature")
        fixed = self._chance.actual("stem temperature", stated) if stated else None

        def reading(kelvin: float) -> float:
            shown = kelvin
            for _ in range(12):
                outside = fixed or stem_temperature(shown, self._world)
                emergent = max(shown - stem["immersed_to"], 0.0)
                shown = kelvin - expansion * emergent * (shown - outside)
            return shown

        self._then(reading)


def stem_temperature(reading: float, world: World) -> float:
    """K, of the part of a glass thermometer's column that stands outside the bath."""
    room = world.room_temperature()
    return room + STEM_WARMING * (reading - room)


def _reference_curve(liquid: Table) -> Curve:
    if not liquid.get("antoine_si"):
        return literature.WATER
    a, b, c = liquid["antoine_si"]
    # Down to 1e-12 Pa, which keeps it clear of the pole at T = −C.
    low = max(1.0, b / max(a + 12, 1.0) - c)
    return Curve("the rig's equation", lambda kelvin: math.log(10) * (a - b / (kelvin + c)), low)
