"""The choices of a reduction."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Settings:
    model: str | None = None
    """None is the method's own."""
    weights: str = "stated"
    at: tuple[float, ...] = ()
    """Temperatures in K at which to evaluate the curve."""
