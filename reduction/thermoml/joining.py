"""Vapor compositions, matched with the pressures that a file lists apart from them."""

from collections import defaultdict, deque
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from itertools import compress

from reduction.errors import InputError
from reduction.thermoml import vocabulary as words
from reduction.thermoml.dataset import Draft
from reduction.thermoml.measures import Measure, remainder
from reduction.thermoml.pure import same_value
from reduction.thermoml.series import PRESSURE, TEMPERATURE, Field, Record

Fractions = dict[int, Measure]
"""By component."""
_Conditions = tuple[Hashable, Hashable, Hashable]
"""T, p and x; None for one that is not given."""


@dataclass
class Equilibrium:
    draft: Draft
    record: Record
    y: Fractions


def fractions(record: Record, state: str, components: Sequence[int]) -> Fractions:
    fields = {each: Field(words.MOLE_FRACTION, each, state) for each in components}
    return {each: record.measures[of] for each, of in fields.items() if of in record.measures}


def completed(given: Fractions, components: Sequence[int]) -> Fractions:
    missing = [each for each in components if each not in given]
    return {**given, missing[0]: remainder(*given.values())} if len(missing) == 1 else given


class Partners:
    """The points of one mixture, indexed so that each match takes constant time."""

    def __init__(self, components: Sequence[int], points: Sequence[Equilibrium]) -> None:
        self._components, self._points = sorted(components), points
        self._by_row = {(each.draft.series.block, each.record.row): each for each in points}
        self._indexes: dict[Hashable, Mapping[Hashable, deque[Equilibrium]]] = {}

    def join(self, vapor: Draft, record: Record, nearest: Draft) -> Equilibrium | None:
        """Give the record's y to the point in its own row, or else to one at its conditions."""
        component = vapor.series.measured.component
        if component not in self._components:
            raise InputError("a vapor mole fraction is of none of the components")
        block = vapor.series.block
        point = self._by_row.get((block, record.row))
        if point is None or component in point.y:
            point = self._at_conditions(record, component, nearest)
        if point:
            point.y |= fractions(record, "gas", self._components)
        return point

    def _at_conditions(self, record: Record, component: int, nearest: Draft) -> Equilibrium | None:
        conditions = self._conditions(record)
        given = tuple(each is not None for each in conditions)
        # By the phase rule, two fix a binary's state; a ternary's takes x as well.
        if sum(given) < 2 or (len(self._components) > 2 and not given[2]):
            return None
        index = self._index(given, component)
        for owner in (nearest, None):
            waiting = index.get((owner, *compress(conditions, given)))
            while waiting:  # Replicates pair off in file order.
                if component not in (point := waiting.popleft()).y:
                    return point
        return None

    def _index(
        self, given: tuple[bool, ...], component: int
    ) -> Mapping[Hashable, deque[Equilibrium]]:
        if (given, component) not in self._indexes:
            index: dict[Hashable, deque[Equilibrium]] = defaultdict(deque)
            for point in self._points:
                key = tuple(compress(self._conditions(point.record), given))
                for owner in (point.draft, None):
                    index[owner, *key].append(point)
            self._indexes[given, component] = index
        return self._indexes[given, component]

    def _conditions(self, record: Record) -> _Conditions:
        temperature, pressure = map(record.measures.get, (TEMPERATURE, PRESSURE))
        x = completed(fractions(record, "liquid", self._components), self._components)
        is_whole = len(x) == len(self._components)
        return (
            same_value(temperature) if temperature else None,
            same_value(pressure) if pressure else None,
            tuple(f"{x[each].value:z.12f}" for each in self._components) if is_whole else None,
        )
