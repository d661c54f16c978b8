"""The choices of a reduction."""

from dataclasses import dataclass
from pathlib import Path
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
    at_pressures: tuple[float, ...] = ()
    monte_carlo: int = 0
    seed: int = 1
    rig: str | None = None
    """The text of a rig file with later calibrations."""
    overlay: bool = False
    """Several runs keep their own fits."""

    def flags(self, rig_path: Path | None) -> list[str]:
        """The options of `vaporlab reduce` that give these settings."""
        keys = ("model", "weights", "delta_cp", "dalton", "monte_carlo", "seed")
        chosen = [(key, getattr(self, key)) for key in keys]
        flags = [
            f"--{key.replace('_', '-')}={value}"
            for key, value in chosen
            if value != getattr(Settings, key)
        ]
        flags += [f"--at={kelvin}K" for kelvin in self.at]
        flags += [f"--at-pressure={pascals}Pa" for pascals in self.at_pressures]
        return flags + [f"--rig={rig_path}"] * bool(rig_path) + ["--overlay"] * self.overlay
