"""Each row in every measure that can be had, and whether its columns agree."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from reduction.errors import InputError
from reduction.quantities.uncertainty import Quantity
from reduction.results.result import Notice
from reduction.solubility.components import SLACK
from reduction.solubility.measures import (
    SI_UNITS,
    Masses,
    Measure,
    expressed,
    is_known,
    mole_fraction,
    to_mole_fraction,
)
from reduction.solubility.rows import Printed, Row
from reduction.tables.sources import RowState

_MOST_NOTICES = 10


@dataclass(frozen=True)
class SolubilityPoint:
    row: int
    temperature: Quantity
    measures: Mapping[Measure, Quantity]
    """As the table gives them, or else converted from its preferred one."""
    density: Quantity
    used: bool
    flags: tuple[str, ...] = ()

    @property
    def x(self) -> Quantity:
        return self.measures["mole_fraction"]


def point_of(
    number: int, temperature: Quantity, row: Row, state: RowState, masses: Masses
) -> SolubilityPoint:
    if not 1e-3 < temperature.value < 1e5:
        raise InputError(f"{temperature.value:g} K is out of range; check the value and its unit")
    density, molarity = row.density.quantity, row.first("molarity")
    solute = masses.ratio.value * masses.solvent.value
    if molarity and molarity.quantity.value * solute > density.value:
        raise InputError(
            f"at {molarity.cell} the solute alone exceeds the {row.density.cell}; check their "
            "units and the molar mass"
        )
    converted = (mole_fraction(its, each.quantity, masses, density) for its, each in row.given)
    x = next(filter(is_known, converted), Quantity(float("nan"), "1"))
    flags = state.flags
    if not is_known(x):
        if row.first("mass_fraction") or is_known(density):
            raise InputError(
                f"{row.given[0][1].cell} gives no mole fraction without the solute's molar mass; "
                "give --formula or --molar-mass"
            )
        flags += ("no_density",)
    flags += ("mismatch",) * bool(_disagreement(row, masses))
    measures = {
        measure: given.quantity
        if (given := row.first(measure))
        else expressed(measure, x, masses, density)
        for measure in SI_UNITS
    }
    return SolubilityPoint(
        number, temperature, measures, density, state.used and is_known(x), flags
    )


def mismatches(rows: Sequence[Row], masses: Masses) -> list[Notice]:
    found = [(n, text) for n, row in enumerate(rows, 1) if (text := _disagreement(row, masses))]
    messages = [f"Row {number}: {text}" for number, text in found[:_MOST_NOTICES]]
    if rest := [str(number) for number, _ in found[_MOST_NOTICES:]]:
        messages.append(f"The columns also disagree in rows {', '.join(rest)}.")
    if len(found) > max(sum(len(row.given) > 1 for row in rows) / 2, 1):
        messages.append("Most rows disagree: check --formula, --solvent and the columns' units.")
    return [Notice("mismatch", message) for message in messages]


def _disagreement(row: Row, masses: Masses) -> str | None:
    """In words, if two of the row's measures differ by more than their rounding explains."""
    ratio, solvent, density = masses.ratio.value, masses.solvent.value, row.density

    def allowed(measure: Measure, printed: Printed) -> tuple[float, float, float]:
        return (
            to_mole_fraction(measure, printed.low, ratio, solvent, density.high),
            to_mole_fraction(
                measure, printed.quantity.value, ratio, solvent, density.quantity.value
            ),
            to_mole_fraction(measure, printed.high, ratio, solvent, density.low),
        )

    ranges = [(printed, *allowed(measure, printed)) for measure, printed in row.given]
    for index, (first, low, x, high) in enumerate(ranges):
        for other, its_low, its_x, its_high in ranges[index + 1 :]:
            if its_low > high * (1 + SLACK) or low > its_high * (1 + SLACK):
                return (
                    f"{other.cell} is x = {its_x:.5g}, {100 * (its_x / x - 1):+.2f} % from "
                    f"{first.cell}, which is more than rounding explains. "
                    f"The point is taken from {row.given[0][1].cell}."
                )
    return None
