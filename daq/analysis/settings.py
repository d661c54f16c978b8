"""The choices of a reduction."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Settings:
    model: str | None = None
    """None is the method's own."""
    weights: str = "stated"
    at: tuple[float, ...] = ()
    """Temperatures in K at which to evaluate the curve."""
    delta_cp: str | None = None
    """As the user writes it: a value with its unit, or "fit". None is the rig's own."""
    dalton: Literal["full", "dilute"] = "full"
