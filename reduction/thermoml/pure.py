"""Vapor pressures of one compound."""

import math
from collections import defaultdict
from collections.abc import Sequence

from reduction.errors import InputError
from reduction.thermoml import vocabulary as words
from reduction.thermoml.dataset import Column, Draft
from reduction.thermoml.measures import Measure, as_text
from reduction.thermoml.series import PRESSURE, TEMPERATURE, Series, first_few, required

# Assumed, not from a standard. Replicates by transpiration can differ by a tenth.
_REPLICATE_RATIO = 1.25
_REPLICATE_COVERAGE = 3


def is_vapor_pressure(series: Series) -> bool:
    is_pure = len(series.block.components) == 1
    return is_pure and series.name in (words.VAPOR_PRESSURE, words.BOILING_TEMPERATURE)


def vapor_pressure_sets(found: Sequence[Series]) -> list[Draft]:
    return [Draft(each).attempt(_fill) for each in found if is_vapor_pressure(each)]


def same_value(measure: Measure) -> str:
    """A key that is blind to trailing zeros and to the noise of binary arithmetic."""
    return f"{float(measure.value):.10g}"


def pressures_by_temperature(draft: Draft) -> dict[str, list[Measure]]:
    grouped = defaultdict(list)
    for temperature, pressure in zip(draft.temperatures, draft.columns[1].measures, strict=True):
        if pressure:
            grouped[same_value(temperature)].append(pressure)
    return grouped


def _fill(draft: Draft) -> None:
    series = draft.series
    draft.components = series.block.known_components()
    states = {series.state} - {"gas", ""} or series.block.states - {"gas"}
    if states not in ({"crystal"}, {"liquid"}):
        named = " and ".join(sorted(states)) or "not named"
        raise InputError(f"its condensed phase is {named}, and must be either crystal or liquid")
    (draft.phase,) = states
    records = series.read(draft.notices)
    draft.temperatures = [required(each, TEMPERATURE) for each in records]
    draft.columns = [
        Column("T/K", "u(T)/K", draft.temperatures),
        Column("p/kPa", "u(p)/kPa", [required(each, PRESSURE) for each in records]),
    ]
    conflicts = [
        f"{as_text(extremes[0].value)} and {as_text(extremes[1].value)} kPa at {temperature} K"
        for temperature, pressures in pressures_by_temperature(draft).items()
        if (extremes := _conflicting(pressures))
    ]
    if conflicts:
        draft.warn(
            "conflicting_points",
            f"Pressures at one temperature differ by more than replicates do: "
            f"{first_few(conflicts)}. Check them against the publication.",
        )


def _conflicting(pressures: Sequence[Measure]) -> tuple[Measure, Measure] | None:
    low, high = (extreme(pressures, key=lambda each: each.value) for extreme in (min, max))
    allowed = _REPLICATE_COVERAGE * math.hypot(low.u or 0, high.u or 0)
    is_apart = float(high.value) > _REPLICATE_RATIO * float(low.value)
    return (low, high) if is_apart and float(high.value - low.value) > allowed else None
