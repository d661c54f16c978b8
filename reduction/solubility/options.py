"""The choices of a solubility evaluation."""

from dataclasses import dataclass
from typing import Literal

from reduction.errors import InputError
from reduction.quantities.uncertainty import Quantity
from reduction.statistics.regression import check_weights


@dataclass(frozen=True)
class SolubilityOptions:
    """The options of `vaporlab solubility`, in SI."""

    ions: int | None = None
    """That one formula unit gives. None assumes a non-electrolyte, and says so."""
    hydrate: float = 0.0
    """Molecules of solvent in one formula unit of the solid."""
    equation: Literal["x", "molality"] = "x"
    constants: int | None = None
    """By default 4 for x, and 3 for molality."""
    reference_molality: float | None = None
    """m0 in mol/kg. By default the curve's at 298.15 K, or at the nearest end of its range."""
    weights: str = "none"
    reject: float | None = None
    """Remove points beyond this many σ, one at a time."""
    ignore_rejected: bool = False
    """Fit the rows that the column `rejected` marks, too."""
    at: tuple[float, ...] = ()
    """Temperatures in K at which to evaluate the curve."""
    formula: str | None = None
    """The solute's, without its water of hydration."""
    molar_mass: Quantity | None = None
    solvent: str | None = None
    """A formula, a name or a CAS number."""
    solvent_molar_mass: Quantity | None = None
    temperature_error: str | None = None
    """A standard uncertainty that all rows share, such as "0.05K"."""
    solubility_error: str | None = None
    """The same, relative to each value as the table gives it, such as "0.2%"."""

    def __post_init__(self) -> None:
        check_weights(self.weights)
        if self.ions is not None and not 1 <= self.ions <= 100:
            raise InputError("--ions counts the ions of a formula unit, 1 to 100: 2 for KBrO3")
        if not (self.hydrate == 0 or 0.01 <= self.hydrate <= 100):
            raise InputError("--hydrate counts the solid's waters, 0.01 to 100: 2 for a dihydrate")
        if self.equation not in ("x", "molality"):
            raise InputError(f"unknown equation {self.equation!r}; use x or molality")
        if self.constants not in (None, 1, 2, 3, 4):
            raise InputError("--constants is 1, 2, 3 or 4")
        if self.reject is not None and not 1 < self.reject < 1e6:
            raise InputError("--reject is a multiple of σ above 1, such as 2")
        if self.reference_molality is not None:
            if self.equation != "molality":
                raise InputError("--reference-molality is for --equation molality; give both")
            if not 1e-30 < self.reference_molality < 1e6:
                raise InputError("--reference-molality is a solubility, such as 0.489mol/kg")
        if self.solubility_error and not self.solubility_error.strip().endswith(("%", "ppm")):
            raise InputError("--solubility-error is relative; write it like 0.2%")
