"""How steady a point must be."""

from typing import Annotated, Any

from pydantic import BeforeValidator

from daq.rig.values import (
    POSITIVE,
    Duration,
    Pressure,
    Section,
    TemperatureDifference,
    exact,
    si,
)

USUAL_NEW_STATE = 0.5  # K


def _least_change(written: Any) -> float | None:
    if isinstance(written, bool):
        return USUAL_NEW_STATE if written else None
    return exact(written, "temperature_difference")


class Equilibrium(Section):
    """The defaults are our own choices, for an ordinary bath and thermometer."""

    window: Duration = 60.0
    drift: Annotated[float, si("temperature_rate"), POSITIVE] = 0.005 / 60
    scatter: Annotated[TemperatureDifference, POSITIVE] = 0.020
    pressure_drift: Annotated[float, si("pressure_rate"), POSITIVE] | None = None
    pressure_scatter: Pressure | None = None
    auto_mark: Annotated[Annotated[float, POSITIVE] | None, BeforeValidator(_least_change)] = None
    """K by which a steady rig must differ from its last point, to get another by itself."""
