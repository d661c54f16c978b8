"""What thermostats share: the choice of sensor, and the checks on a setpoint."""

from typing import Literal, NamedTuple

from drivers.errors import Refused, other_setpoint
from drivers.options import DriverOptions
from drivers.reading import last_digit

_ICE_POINT = 273.15  # K


class BathOptions(DriverOptions):
    sensor: Literal["bath", "external"] = "bath"


def celsius_of(kelvin: float) -> float:
    return round(kelvin - _ICE_POINT, 2) + 0.0  # the sum turns -0.0 into 0.0


class Limits(NamedTuple):
    """In °C. A model that does not tell its own has those of three digits."""

    low: float = -_ICE_POINT
    high: float = 999.99

    def allow(self, celsius: float) -> bool:
        return self.low <= celsius <= self.high

    def require(self, celsius: float) -> None:
        if not self.allow(celsius):
            raise Refused(
                f"{celsius:g} degC is outside the bath's limits, {self.low:g} to {self.high:g} "
                "degC; ask for a temperature within them, or change them on the panel"
            )


def is_held(celsius: float, held: bytes) -> bool:
    return abs(float(held) - celsius) <= 0.51 * last_digit(held)


def require_still_held(celsius: float, held: bytes) -> None:
    if not is_held(celsius, held):
        raise other_setpoint(float(held), celsius, "degC")


def require_held(celsius: float, held: bytes) -> None:
    if not is_held(celsius, held):
        raise Refused(
            f"the bath holds a setpoint of {float(held):g} degC, not {celsius:g} degC; "
            "check its range and resolution, and that it follows the setpoint from this port"
        )
