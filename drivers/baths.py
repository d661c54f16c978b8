"""What thermostats share: the choice of sensor, and the checks on a setpoint."""

from typing import Literal

from drivers.errors import Refused
from drivers.options import DriverOptions
from drivers.reading import last_digit

_ICE_POINT = 273.15  # K


class BathOptions(DriverOptions):
    sensor: Literal["bath", "external"] = "bath"


def celsius_of(kelvin: float) -> float:
    return round(kelvin - _ICE_POINT, 2) + 0.0  # the sum turns -0.0 into 0.0


def require_within(celsius: float, low: float, high: float) -> None:
    if not low <= celsius <= high:
        raise Refused(
            f"{celsius:g} degC is outside the bath's limits, {low:g} to {high:g} degC; "
            "ask for a temperature within them, or change them on the panel"
        )


def require_held(celsius: float, held: bytes) -> None:
    if abs(float(held) - celsius) > 0.51 * last_digit(held):
        raise Refused(
            f"the bath holds a setpoint of {float(held):g} degC, not {celsius:g} degC; "
            "check its range and resolution, and that it follows the setpoint from this port"
        )
