"""From the height of a liquid column to a pressure, term by term."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from reduction.corrections.capillarity import CapillaryTable
from reduction.corrections.manometry import Column, Oil, Sighting, column_terms
from reduction.quantities.constants import STANDARD_GRAVITY
from reduction.quantities.uncertainty import Quantity, Source, linear, propagate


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
        """Each term that is left out, and the first input that it lacks."""
        needs = {
            "scale expansion": ["scale_expansion"],
            "local gravity": ["gravity"],
            "capillary depression": ["sample_meniscus"],
            "gas head": ["sample_level" if self.gas_head else "gas_line"],
        }
        if "reference" in self.inputs:
            needs["air head"] = ["barometer_level", "sample_level"]
        return {
            term: lacking[0]
            for term, wanted in needs.items()
            if (lacking := [name for name in wanted if name not in self.inputs])
        }


class ColumnPressure(NamedTuple):
    terms: dict[str, Quantity]
    total: Quantity
    """Their sum, with the errors of the manometer's calibration."""


def column_pressure(manometer: Manometer) -> ColumnPressure:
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
    return ColumnPressure(terms, total)
