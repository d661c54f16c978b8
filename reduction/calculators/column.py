"""From the height of a liquid column to a pressure, with every term and its budget."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache

from reduction.corrections.capillarity import CapillaryTable
from reduction.corrections.manometry import Column, Oil, Sighting, column_terms
from reduction.quantities.constants import STANDARD_GRAVITY
from reduction.quantities.uncertainty import Quantity, Source, linear, propagate
from reduction.quantities.units import Unit, unit
from reduction.results.formatting import format_in, format_number, format_quantity
from reduction.results.result import Facts, Grid, Result

_SHOWN_IN = {"m": ("mm", "length"), "K": ("°C", "temperature")}


@dataclass(frozen=True)
class Manometer:
    """What is known of one reading, in SI. A term whose inputs are absent is not applied.

    `inputs` needs height (of the reference limb above the sample limb) and temperature. It may have
    reference, gravity, sample_level and barometer_level, and these groups, each whole:
    scale_expansion, scale_true_at; oil_density, oil_density_at, oil_expansion; sample_meniscus,
    reference_meniscus, bore, surface_tension (with reference_bore if it differs).
    With no reference, that limb is evacuated.
    """

    inputs: Mapping[str, Quantity]
    capillary_table: CapillaryTable | None = None
    gas_head: Callable[[float, float, float], float] | None = None
    """Pa from the pressure, gravity and the sample meniscus's level."""
    uncertainty: float = 0.0
    relative_uncertainty: float = 0.0
    gravity_from_site: bool = False

    def terms(self, values: Mapping[str, float]) -> dict[str, float]:
        oil = [values.get(f"oil_{name}", 0.0) for name in ("density", "density_at", "expansion")]
        column = Column(
            bore=values.get("bore"),
            reference_bore=values.get("reference_bore"),
            surface_tension=values.get("surface_tension"),
            scale_expansion=values.get("scale_expansion", 0.0),
            scale_true_at=values.get("scale_true_at", 293.15),
            gravity=values.get("gravity", STANDARD_GRAVITY),
            oil=Oil(*oil) if "oil_density" in values else None,
            capillary_table=self.capillary_table,
        )
        level, leveled = values.get("sample_level", 0.0), "sample_level" in values
        menisci = values.get("sample_meniscus", 0.0), values.get("reference_meniscus", 0.0)
        terms = column_terms(
            column,
            Sighting(level, level + values["height"], *menisci, values["temperature"]),
            values.get("reference", "vacuum"),
            values.get("barometer_level") if leveled else None,
        )
        if self.gas_head and leveled:
            terms["gas head"] = self.gas_head(sum(terms.values()), column.gravity, level)
        return terms

    def not_applied(self) -> dict[str, str]:
        """Each term that is left out, and what it lacks."""
        level = {"sample_level": "the level of the sample meniscus on the scale"}
        needs = {
            "scale expansion": {"scale_expansion": "the scale's expansion coefficient"},
            "local gravity": {"gravity": "gravity, or latitude and height"},
            "capillary depression": {"sample_meniscus": "the meniscus heights"},
            "gas head": level if self.gas_head else {"gas_line": "a rig file with a gas line"},
        }
        if "reference" in self.inputs:
            needs["air head"] = {"barometer_level": "a rig file with the barometer's level"} | level
        return {
            term: lacking[0]
            for term, wanted in needs.items()
            if (lacking := [words for name, words in wanted.items() if name not in self.inputs])
        }


def convert_column(manometer: Manometer, shown_in: Unit) -> Result:
    inputs, omitted = manometer.inputs, manometer.not_applied()

    @cache
    def evaluate(*values: float) -> dict[str, float]:
        return manometer.terms(dict(zip(inputs, values, strict=True)))

    def term(name: str) -> Quantity:
        return propagate(lambda *values: evaluate(*values)[name], *inputs.values(), unit="Pa")

    names = evaluate(*(each.value for each in inputs.values()))
    terms = {name: term(name) for name in names if name not in omitted}
    total = linear(sum(q.value for q in terms.values()), "Pa", ((1.0, q) for q in terms.values()))
    total = total.with_error(Source("calibration"), manometer.uncertainty)
    total = total.with_error(Source("span"), manometer.relative_uncertainty * total.value)
    budget = sorted(((abs(u), s.name) for s, u in total.components.items() if u), reverse=True)

    units = dict.fromkeys((unit("Pa", "pressure"), shown_in))
    sections: list[Facts | Grid] = [_inputs(manometer)]
    if budget:
        rows = [[name, format_number(float(f"{u:.2g}"))] for u, name in budget]
        sections.append(Grid("Uncertainty budget", ["source", "u/Pa"], rows))
    if omitted:
        sections.append(Facts("Not applied", [(n, f"needs {what}") for n, what in omitted.items()]))
    place = "sample" if "gas head" in terms else "sample meniscus"
    return Result(
        "Column to pressure",
        f"p = {' = '.join(format_quantity(total, each) for each in units)} at the {place}",
        {
            "pressure": total.to_json(),
            "terms": {name: each.to_json() for name, each in terms.items()},
            "not_applied": list(omitted),
            "inputs": {name: each.to_json() for name, each in inputs.items()},
            "budget": [{"source": name, "u": u, "unit": "Pa"} for u, name in budget],
        },
        Grid(
            "Terms",
            ["term", *(f"p/{each.symbol}" for each in units)],
            [
                [name, *(format_in(value, each) for each in units)]
                for name, value in {**terms, "sum": total}.items()
            ],
            [
                "The column as read is at standard gravity, with "
                + ("the oil's stated density." if "oil_density" in inputs else "mercury at 0 °C.")
            ],
        ),
        sections,
    )


def _inputs(manometer: Manometer) -> Facts:
    shown = {"liquid": "oil" if "oil_density" in manometer.inputs else "mercury"}
    for name, each in manometer.inputs.items():
        usual = _SHOWN_IN.get(each.unit)
        shown[name.replace("_", " ")] = format_quantity(each, unit(*usual) if usual else None)
    shown.setdefault("reference", "vacuum")
    shown.setdefault("gravity", f"{STANDARD_GRAVITY} m/s², assumed (standard gravity)")
    if manometer.gravity_from_site:
        shown["gravity"] += ", from latitude and height; u assumed"
    if manometer.capillary_table:
        shown["capillary depression"] = "from the rig's table"
    return Facts("Inputs", list(shown.items()))
