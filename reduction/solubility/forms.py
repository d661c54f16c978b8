"""The left sides of the IUPAC smoothing equations, as functions of the mole fraction x."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from reduction.quantities.arrays import Array

_FARTHEST = 690.0  # in ln[x/(1 − x)], where floats end


@dataclass(frozen=True)
class Form(ABC):
    hydrate: float
    """r, the molecules of solvent in the solid's formula."""

    @property
    def solid(self) -> float:
        """The solid's own x, where Y is greatest."""
        return 1 / (1 + self.hydrate)

    @abstractmethod
    def y(self, x: Array) -> Array: ...

    @abstractmethod
    def slope(self, x: Array) -> Array:
        """dY/dx."""

    @abstractmethod
    def _anhydrous(self, y: Array) -> Array: ...

    def judged(self, x: Array) -> Array:
        """The measure in which deviations count against σ, apart from a factor."""
        return x

    def mole_fraction(self, y: Array, concentrated: Array | bool = False) -> Array:
        """The inverse of `y`, or the solid's own x where Y is out of reach.

        A hydrate has a second root, richer in solute than the solid, which `concentrated` takes.
        """
        with np.errstate(all="ignore"):
            if not self.hydrate:
                return self._anhydrous(y)
            near = np.full_like(y, -math.log(self.hydrate))
            far = np.where(concentrated, _FARTHEST, np.full_like(y, -_FARTHEST))
            # All rows are bisected at once, after every rejection. With SciPy's brentq on each,
            # rejecting among 500 rows takes over three times as long.
            for _ in range(62):
                middle = (near + far) / 2
                is_beyond = ~(self.y(1 / (1 + np.exp(-middle))) >= y)  # NaN where x rounds to 1
                near, far = np.where(is_beyond, near, middle), np.where(is_beyond, middle, far)
            return np.asarray(1 / (1 + np.exp(-near)))


@dataclass(frozen=True)
class MoleFractionForm(Form):
    """Y_x = ln{x^ν (1 − x)^r (ν + r)^(ν+r) / (r^r [1 + (ν − 1) x]^(ν+r))}."""

    ions: int

    def y(self, x: Array) -> Array:
        ions, r = self.ions, self.hydrate
        scale = (ions + r) / (1 + (ions - 1) * x)
        solvent = r * np.log(scale * (1 - x) / r) if r else 0.0
        return np.asarray(ions * np.log(scale * x) + solvent)

    def slope(self, x: Array) -> Array:
        ions, r = self.ions, self.hydrate
        return ions / x - (ions + r) * (ions - 1) / (1 + (ions - 1) * x) - (r / (1 - x) if r else 0)

    def _anhydrous(self, y: Array) -> Array:
        ionic = np.exp(np.minimum(y, 0.0) / self.ions)
        return np.asarray(ionic / (self.ions - (self.ions - 1) * ionic))


@dataclass(frozen=True)
class MolalityForm(Form):
    """Y_m = ln(m/m0) − r M (m − m0), where m M = x/(1 − x)."""

    solvent: float
    """M in kg/mol."""
    reference: float
    """m0 in mol/kg."""

    def judged(self, x: Array) -> Array:
        return x / ((1 - x) * self.solvent)

    def y(self, x: Array) -> Array:
        m = self.judged(x)
        return np.log(m / self.reference) - self.hydrate * self.solvent * (m - self.reference)

    def slope(self, x: Array) -> Array:
        return (1 / x - self.hydrate / (1 - x)) / (1 - x)

    def _anhydrous(self, y: Array) -> Array:
        return 1 / (1 + np.exp(-y) / (self.reference * self.solvent))
