"""The liquid's excess Gibbs energy, and the vapor in equilibrium with it.

Compositions are arrays with a row for each mixture and a column for each component.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from reduction.errors import InputError
from reduction.quantities.arrays import Array
from reduction.quantities.constants import GAS_CONSTANT
from reduction.quantities.uncertainty import Quantity
from reduction.statistics.regression import propagate_rows


class State(NamedTuple):
    """A mixture's properties as plain numbers, in SI."""

    temperature: float
    vapor_pressures: Array
    liquid_volumes: Array
    virials: Array
    """The symmetric matrix of B_ij."""
    series: Mapping[tuple[int, int], Array]
    """Each pair's Redlich-Kister constants."""
    ternary: Array
    """c0, c1 and c2, or the first of them."""

    def excess(self, x: NDArray[Any]) -> NDArray[Any]:
        """G^E/RT."""
        total = np.zeros(len(x), x.dtype)
        for (i, j), constants in self.series.items():
            for power, constant in enumerate(constants):
                total += constant * x[:, i] * x[:, j] * (x[:, i] - x[:, j]) ** power
        for constant, factor in zip(self.ternary, (1, -x[:, 0], -x[:, 1]), strict=False):
            total += constant * x.prod(axis=1) * factor
        return total

    def excess_gibbs(self, x: Array) -> Array:
        """In J/mol."""
        return np.asarray(GAS_CONSTANT * self.temperature * self.excess(x))

    def log_activity(self, x: Array) -> Array:
        """ln γ_i = g + ∂g/∂x_i − Σ x_j ∂g/∂x_j. A complex step gives a polynomial's exact slope."""
        axes = np.eye(x.shape[1])
        slopes = np.column_stack([self.excess(x + 1e-20j * axis).imag / 1e-20 for axis in axes])
        return np.asarray((self.excess(x) - (x * slopes).sum(axis=1))[:, None] + slopes)

    def bubble(self, x: Array) -> tuple[Array, Array]:
        """The pressure, and y_i/x_i, from y_i Φ_i p = x_i γ_i p_i."""
        rt, pure = GAS_CONSTANT * self.temperature, np.diag(self.virials)
        with np.errstate(all="ignore"):
            ideal = np.exp(self.log_activity(x)) * self.vapor_pressures
            volatility = ideal
            # A reduction comes here hundreds of times. With SciPy's fixed_point in place of this
            # loop, it takes 30 to 75 % longer.
            for _ in range(200):
                p = (x * volatility).sum(axis=1, keepdims=True)
                y = x * volatility / p
                partial = y @ self.virials
                mixing = 2 * partial - (y * partial).sum(axis=1, keepdims=True) - pure
                log_phi = (
                    (pure - self.liquid_volumes) * (p - self.vapor_pressures) + p * mixing
                ) / rt
                volatility, previous = ideal * np.exp(-log_phi), volatility
                if (settled := (np.abs(volatility / previous - 1) < 1e-14).all(axis=1)).all():
                    return p[:, 0], volatility / p
        raise no_bubble_point(x[np.argmin(settled)], "the virial coefficients and the pressures")

    def pressure(self, x: Array) -> Array:
        return self.bubble(x)[0]

    def vapor(self, x: Array) -> Array:
        return x * self.bubble(x)[1]


def no_bubble_point(x: Array, suspects: str) -> InputError:
    fractions = ", ".join(f"{each:.4g}" for each in x)
    return InputError(f"the bubble point at x = ({fractions}) does not converge; check {suspects}")


@dataclass(frozen=True)
class Mixture:
    """The same properties, with their uncertainties."""

    temperature: Quantity
    vapor_pressures: Sequence[Quantity]
    liquid_volumes: Sequence[Quantity]
    virials: Sequence[Quantity]
    """The pure ones, then those of the pairs."""
    series: Mapping[tuple[int, int], Sequence[Quantity]]
    ternary: Sequence[Quantity] = ()

    @property
    def size(self) -> int:
        return len(self.vapor_pressures)

    def with_constants(self, constants: Sequence[Quantity]) -> "Mixture":
        """Those that a table of this many components fits."""
        if self.size == 2:
            return replace(self, series={(0, 1): constants})
        return replace(self, ternary=constants)

    def without_errors(self) -> "Mixture":
        def bare(quantities: Sequence[Quantity]) -> list[Quantity]:
            return [Quantity(q.value, q.unit) for q in quantities]

        pressures, volumes, virials = map(
            bare, (self.vapor_pressures, self.liquid_volumes, self.virials)
        )
        series = {pair: bare(constants) for pair, constants in self.series.items()}
        return Mixture(bare([self.temperature])[0], pressures, volumes, virials, series)

    @property
    def inputs(self) -> list[Quantity]:
        groups = (self.vapor_pressures, self.liquid_volumes, self.virials, *self.series.values())
        return [self.temperature, *(q for group in groups for q in group), *self.ternary]

    def state(self, values: Array | None = None) -> State:
        """`values` stand in for those of `inputs`."""
        rest = iter([q.value for q in self.inputs] if values is None else values)

        def take(count: int) -> Array:
            return np.array(list(islice(rest, count)))

        temperature, pressures, volumes = next(rest), take(self.size), take(self.size)
        virials = np.diag(take(self.size))
        for i, j in combinations(range(self.size), 2):
            virials[i, j] = virials[j, i] = next(rest)
        series = {pair: take(len(constants)) for pair, constants in self.series.items()}
        return State(temperature, pressures, volumes, virials, series, take(len(self.ternary)))

    def evaluate(
        self, what: Callable[[State, Array], Array], x: Sequence[Sequence[Quantity]], unit: str
    ) -> list[list[Quantity]]:
        """A property at each composition, with the errors of both."""
        return propagate_rows(lambda v, rows: what(self.state(v), rows), self.inputs, x, unit)


def exact(x: Sequence[Sequence[float]] | Array) -> list[list[Quantity]]:
    return [[Quantity(float(each), "1") for each in row] for row in x]


def values_of(x: Sequence[Sequence[Quantity]]) -> Array:
    return np.array([[q.value for q in row] for row in x])


def binary_line(count: int = 101) -> Array:
    x = np.linspace(0, 1, count)
    return np.column_stack([x, 1 - x])


def triangle(count: int) -> Array:
    """count × count compositions that cover the triangle, edges included."""
    across, up = np.meshgrid(np.linspace(0, 1, count), np.linspace(0, 1, count))
    return np.column_stack([a.ravel() for a in (up, (1 - up) * (1 - across), (1 - up) * across)])
