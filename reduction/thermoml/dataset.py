"""A data set as a plain table, and the draft from which it is made."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from reduction.errors import InputError
from reduction.results.result import Notice
from reduction.thermoml.identities import Compound
from reduction.thermoml.measures import Measure, Notices, as_text
from reduction.thermoml.series import Series

Kind = Literal["vapor_pressure", "vle", "solubility"]


@dataclass(frozen=True)
class DataSet:
    """One data set of a ThermoML file, as a plain table."""

    header: list[str]
    rows: list[list[str]]
    """Numbers as text, and "" for none."""
    label: str
    components: list[Compound]
    """For a solubility, the solute first; for vle, in the order of x1, x2."""
    warnings: list[Notice]
    citation: str


class Column(NamedTuple):
    heading: str
    u_heading: str | None
    measures: Sequence[Measure | None]


@dataclass(eq=False)
class Draft:
    series: Series
    components: list[int] = field(default_factory=list)
    phase: str = ""
    temperatures: list[Measure] = field(default_factory=list)
    """Of the points that the set itself gives."""
    columns: list[Column] = field(default_factory=list)
    notices: Notices = field(default_factory=dict)
    unreadable: str = ""

    def attempt(self, step: Callable[["Draft"], None]) -> "Draft":
        """A set that fails keeps its place among the others, with the reason."""
        try:
            step(self)
        except InputError as error:
            self.unreadable = str(error)
        return self

    def warn(self, code: str, message: str) -> None:
        self.notices[Notice(code, message)] = None

    def table(self) -> tuple[list[str], list[list[str]]]:
        cells = {}
        for heading, u_heading, measures in self.columns:
            cells[heading] = [as_text(each.value) if each else "" for each in measures]
            if u_heading and any(each and each.u is not None for each in measures):
                cells[u_heading] = [as_text(each.u) if each else "" for each in measures]
        return list(cells), [list(row) for row in zip(*cells.values(), strict=True)]
