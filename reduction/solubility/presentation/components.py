"""The solute and the solvent, and the rows whose measures disagree."""

from collections.abc import Sequence

from reduction.quantities.uncertainty import finite_json
from reduction.quantities.units import unit
from reduction.results.formatting import format_quantity
from reduction.results.result import Facts, Notice, Part
from reduction.solubility.components import Component, Solution
from reduction.solubility.measures import is_known
from reduction.solubility.points import Mismatch, SolubilityPoint
from reduction.solubility.rows import Row
from reduction.substances.compounds import Known

_MOST_NOTICES = 10


def components(solution: Solution) -> Part:
    solute, solvent, ratio = solution.solute, solution.solvent, solution.masses.ratio
    items = [
        ("Solute", _describe(solute, "--molar-mass")),
        ("Solvent", _describe(solvent, "--solvent-molar-mass")),
    ]
    notices = []
    if solution.is_water_assumed:
        message = (
            "The solvent is assumed to be water. Give --solvent for another, or to confirm it."
        )
        notices.append(Notice("assumed", message))
    if agreement := solution.inferred_from:
        inferred = (
            f"{format_quantity(ratio)}, inferred from the rows that give a mass fraction beside "
            f"another measure ({agreement.agreeing} of {agreement.rows} agree)"
        )
        items.append(("M(solute)/M(solvent)", inferred))
        message = f"The ratio of the molar masses is {inferred}. Give --formula to check it."
        notices.append(Notice("molar_mass_inferred", message))
    data = {
        "components": [
            {"name": c.name, "formula": c.formula, "cas": c.cas, "molar_mass": finite_json(c.mass)}
            for c in (solute, solvent)
        ],
        "molar_mass_ratio": finite_json(ratio),
    }
    return Part(data, [Facts("Components", items)], notices)


def _describe(component: Component, flag: str) -> str:
    """`flag` is the option that gives its molar mass."""
    if not is_known(component.mass):
        return component.name or "not named"
    mass = format_quantity(component.mass, unit("g/mol", "molar_mass"))
    origins = {
        "formula": f"from the formula {component.formula}",
        "given": f"from {flag}",
        "assumed": "assumed",
    }
    how = component.origin
    origin = how.origin if isinstance(how, Known) else origins[how]
    return ", ".join(filter(None, [component.name, mass, origin]))


def mismatches(points: Sequence[SolubilityPoint], rows: Sequence[Row]) -> list[Notice]:
    found = [(point.row, point.mismatch) for point in points if point.mismatch]
    messages = [f"Row {number}: {_in_words(each)}" for number, each in found[:_MOST_NOTICES]]
    if rest := [str(number) for number, _ in found[_MOST_NOTICES:]]:
        messages.append(f"The columns also disagree in rows {', '.join(rest)}.")
    if len(found) > max(sum(len(row.given) > 1 for row in rows) / 2, 1):
        messages.append("Most rows disagree: check --formula, --solvent and the columns' units.")
    return [Notice("mismatch", message) for message in messages]


def _in_words(found: Mismatch) -> str:
    return (
        f"{found.other} is x = {found.other_x:.5g}, {100 * found.relative:+.2f} % from "
        f"{found.first}, which is more than rounding explains. "
        f"The point is taken from {found.preferred}."
    )
