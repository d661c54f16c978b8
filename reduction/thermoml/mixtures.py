"""Vapor-liquid equilibria of two or three components."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from decimal import Decimal

from reduction.errors import InputError
from reduction.thermoml import vocabulary as words
from reduction.thermoml.dataset import Column, Draft
from reduction.thermoml.joining import Equilibrium, Partners, completed, fractions
from reduction.thermoml.measures import Measure, as_text
from reduction.thermoml.pure import pressures_by_temperature, same_value, vapor_pressure_sets
from reduction.thermoml.series import PRESSURE, TEMPERATURE, Series, first_few, required

_Points = dict[Draft, list[Equilibrium]]
_PurePressures = Mapping[tuple[int, str], list[Measure]]
"""By component and temperature."""


def is_vle(series: Series) -> bool:
    block = series.block
    if len(block.components) not in (2, 3) or "crystal" in block.states:
        return False
    if series.name in (words.VAPOR_PRESSURE, words.BOILING_TEMPERATURE):
        return True
    is_fraction = series.name == words.MOLE_FRACTION or _is_vapor(series)
    return is_fraction and {"liquid", "gas"} <= block.states


def vle_sets(found: Sequence[Series]) -> list[Draft]:
    drafts = [Draft(each) for each in found if is_vle(each)]
    systems = defaultdict(list)
    for draft in drafts:
        systems[frozenset(draft.series.block.components)].append(draft)
    pure = _pure_pressures(found)
    sets: set[Draft] = set()
    for system in systems.values():
        points = {draft: _points(draft) for draft in system if not _is_vapor(draft.series)}
        sets.update(points)
        readable = {draft: its for draft, its in points.items() if its}
        if readable:
            _join(system, readable)
        elif not points:
            for draft in system:
                draft.unreadable = "it gives vapor compositions, but no pressures go with them"
            sets.update(system)
        for draft, its in readable.items():
            _tabulate(draft, its, pure)
    return [draft for draft in drafts if draft in sets]


def _is_vapor(series: Series) -> bool:
    return series.name in (words.MOLE_FRACTION, words.MASS_FRACTION) and series.state == "gas"


def _points(draft: Draft) -> list[Equilibrium]:
    points: list[Equilibrium] = []
    draft.attempt(lambda each: points.extend(_read(each)))
    return points


def _read(draft: Draft) -> list[Equilibrium]:
    block = draft.series.block
    components = block.known_components()
    if sum(words.state_of(phase) == "liquid" for phase, _ in block.phases) > 1:
        raise InputError("it has more than one liquid phase")
    records = draft.series.read(draft.notices)
    for record in records:
        required(record, PRESSURE)
        if len(fractions(record, "liquid", components)) < len(components) - 1:
            raise InputError(f"point {record.row + 1} lacks the mole fractions of the liquid")
    draft.temperatures = [required(each, TEMPERATURE) for each in records]
    stated = fractions(records[0], "liquid", components)
    draft.components = sorted(components, key=lambda each: each not in stated)
    draft.phase = "liquid + gas"
    return [Equilibrium(draft, each, fractions(each, "gas", components)) for each in records]


def _join(system: Sequence[Draft], points: _Points) -> None:
    """What finds no partner is reported with the set that took the rest, or else the one before."""
    nearest = next(iter(points))
    partners = Partners(nearest.components, [each for its in points.values() for each in its])
    for draft in system:
        if draft in points:
            nearest = draft
        elif _is_vapor(draft.series):
            try:
                if draft.series.name != words.MOLE_FRACTION:
                    raise InputError("they are mass fractions")
                records = draft.series.read(draft.notices)
                joined = [partners.join(draft, each, nearest) for each in records]
            except InputError as error:
                nearest.warn("unmatched_vapor", f"Vapor compositions were left out: {error}.")
                continue
            lone = [each for each, point in zip(records, joined, strict=True) if not point]
            if lone:
                values = [as_text(each.measures[draft.series.measured].value) for each in lone]
                draft.warn(
                    "unmatched_vapor",
                    f"{len(lone)} of {len(records)} vapor compositions match no point's liquid "
                    f"and conditions, and were left out: y = {first_few(values)}.",
                )
            for owner in {point.draft for point in joined if point} or {nearest}:
                owner.notices.update(draft.notices)


def _pure_pressures(found: Sequence[Series]) -> _PurePressures:
    distinct: dict[tuple[int, str], dict[str, Measure]] = defaultdict(dict)
    for draft in vapor_pressure_sets(found):
        if draft.phase == "liquid" and not draft.unreadable:
            for temperature, pressures in pressures_by_temperature(draft).items():
                for each in pressures:
                    distinct[draft.components[0], temperature].setdefault(same_value(each), each)
    return {key: list(pressures.values()) for key, pressures in distinct.items()}


def _tabulate(draft: Draft, points: Sequence[Equilibrium], pure: _PurePressures) -> None:
    components = draft.components
    x = [completed(fractions(each.record, "liquid", components), components) for each in points]
    y = [completed(each.y, components) for each in points]
    if partial := sum(0 < len(each) < len(components) for each in y):
        draft.warn(
            "incomplete_vapor",
            f"At {partial} of {len(y)} points, the file gives too few of the vapor's mole "
            "fractions to fix its composition.",
        )
    temperatures = list(draft.temperatures)
    pressures = [each.record.measures[PRESSURE] for each in points]
    has_y = any(y)
    if len(set(map(same_value, temperatures))) == 1:
        for component in reversed(components):
            if any(each[component].value == 1 for each in x):
                continue
            if pressure := _pure_pressure(draft, component, pure):
                alone = {each: Measure(Decimal(each == component)) for each in components}
                temperatures.append(temperatures[0])
                pressures.append(pressure)
                x.append(alone)
                y.append(alone)
    draft.columns = [Column("T/K", None, temperatures), Column("p/kPa", "u(p)/kPa", pressures)]
    for symbol, rows in {"x": x, "y": y}.items() if has_y else [("x", x)]:
        draft.columns += [
            Column(f"{symbol}{n}", None, [each.get(component) for each in rows])
            for n, component in enumerate(components[:-1], start=1)
        ]
        # The uncertainty of the first fraction follows the last.
        first = [each.get(components[0]) for each in rows]
        widths = [Measure(each.u) if each and each.u is not None else None for each in first]
        if any(widths):
            draft.columns.append(Column(f"u({symbol}1)", None, widths))


def _pure_pressure(draft: Draft, component: int, pure: _PurePressures) -> Measure | None:
    temperature = same_value(draft.temperatures[0])
    pressures = pure.get((component, temperature), [])
    values = first_few([as_text(each.value) for each in pressures[:6]])
    what = f"pure {draft.series.block.compounds.name(component)} at {temperature} K"
    if len(pressures) == 1:
        draft.warn(
            "pure_pressure_added",
            f"A row was added for {what}, with {values} kPa from another data set of the file.",
        )
        return pressures[0]
    if pressures:
        draft.warn(
            "conflicting_pure_pressures",
            f"The file gives conflicting pressures for {what} ({values} kPa), so no row was "
            "added for it.",
        )
    return None
