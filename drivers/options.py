"""The keys of a rig file that belong to a driver."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from pydantic import AfterValidator, BaseModel, ConfigDict


@dataclass(frozen=True)
class Measured:
    """Marks a physical option, so that the rig reader turns "1mA" into SI before validation."""

    dimension: str
    chosen_by: str | None = None
    """Another option, which names the dimension if it is given."""


class DriverOptions(BaseModel):
    """The base of a driver's `Options`: its own keys in a rig file."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


def one_of(steps: Sequence[float], unit: str = "", size: float = 1.0) -> AfterValidator:
    """Snap a value to one of an instrument's `steps`. Messages use `unit`, worth `size` in SI."""

    def snap(value: float) -> float:
        for step in steps:
            if math.isclose(value, step):
                return step
        choices = ", ".join(f"{step / size:.10g}{unit}" for step in steps)
        raise ValueError(f"the instrument has no {value / size:g}{unit} setting; use {choices}")

    return AfterValidator(snap)
