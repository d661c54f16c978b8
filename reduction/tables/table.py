"""Cells to columns of quantities."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from reduction.errors import InputError, located
from reduction.quantities.uncertainty import Quantity
from reduction.quantities.units import Unit
from reduction.results.result import Facts, Notice, Part
from reduction.tables.body import data_rows
from reduction.tables.decoding import ASSUMED
from reduction.tables.formats import Opened, open_table
from reduction.tables.headers import (
    ColumnSpec,
    Heading,
    heading_unit,
    settled,
    uncertainty_candidates,
)
from reduction.tables.layout import Layout, best_layout, no_column
from reduction.tables.quantities import NumberColumn, cell_quantity, decimal_of
from reduction.tables.sheets import Row
from reduction.tables.table_file import TableFile, table_file

if TYPE_CHECKING:
    from reduction.thermoml import DataSet, Kind

TRUTHS = {"true": True, "false": False, "yes": True, "no": False, "1": True, "0": False}
_Meaning = TypeVar("_Meaning")


@dataclass(frozen=True)
class Table:
    """Columns by the name of their spec, each with one entry per data row."""

    name: str
    description: str
    """How the file was read."""
    places: Sequence[str]
    """Where each row stands in the file, such as "line 5"."""
    dataset: "DataSet | None"
    unused: Sequence[str]
    """The headings of the other columns."""
    _headings: Mapping[str, Heading]
    _texts: Mapping[str, list[str]]
    _quantities: Mapping[str, list[Quantity]]
    _units: Mapping[str, Unit]
    _content: bytes = field(repr=False)

    def __contains__(self, name: str) -> bool:
        return name in self._texts

    def __len__(self) -> int:
        return len(self.places)

    @property
    def digest(self) -> str:
        """The SHA-256 of the file."""
        return hashlib.sha256(self._content).hexdigest()

    @property
    def warnings(self) -> list[Notice]:
        return list(self.dataset.warnings) if self.dataset else []

    def heading(self, name: str) -> str:
        return self._headings[name].text

    def text(self, name: str) -> list[str]:
        return self._texts[name]

    def quantities(self, name: str) -> list[Quantity]:
        return self._quantities[name]

    def unit(self, name: str) -> Unit:
        return self._units[name]

    def or_given(self, name: str, given: Quantity | None) -> list[Quantity]:
        """From the column, or from the option of the same name; empty if there is neither."""
        if name not in self:
            return [given] * len(self) if given else []
        if given:
            raise InputError(
                f"the {name} is both a column of the table and --{name.replace(' ', '-')}; keep one"
            )
        return list(self.quantities(name))

    def words(self, name: str, meanings: Mapping[str, _Meaning]) -> list[_Meaning]:
        """What each cell means. The first two of `meanings` are the ones to recommend."""
        for place, text in zip(self.places, self.text(name), strict=True):
            if text.lower() not in meanings:
                raise InputError(
                    f"{self.name}: {place}: the column {name!r} says {text!r}; "
                    f"write {' or '.join(list(meanings)[:2])}, or rename the column"
                )
        return [meanings[text.lower()] for text in self.text(name)]


def read_table(
    source: str | Path | TableFile,
    specs: Sequence[ColumnSpec],
    kind: "Kind | None" = None,
    *,
    in_place_of: Mapping[str, ColumnSpec] | None = None,
) -> Table:
    """The columns that `specs` ask for. `kind` is what to take from a ThermoML file.

    `in_place_of` has further columns, each sought only if the table lacks the one of that name.
    """
    source = table_file(source)
    _ = source.content
    if unknown := {*source.columns, *source.units} - {spec.name for spec in specs}:
        known = ", ".join(spec.name for spec in specs)
        raise InputError(f"no column is called {min(unknown)!r} here; the names are: {known}")
    with located(source.name):
        opened = open_table(source, kind)
        layout = _only_layout(opened, specs, source)
        others = [spec for name, spec in (in_place_of or {}).items() if not layout.found[name]]
        if others and not layout.missing:
            layout = _only_layout(opened, [*specs, *others], source)
        try:
            return _table(layout, opened.dataset)
        except InputError as error:
            if opened.is_encoding_assumed and not str(error).isascii():
                raise InputError(f"{error}. The text was read as {ASSUMED}") from None
            raise


@contextmanager
def explained_by(table: Table) -> Iterator[None]:
    """A flaw that the reader saw may be why a reduction fails."""
    try:
        yield
    except InputError as error:
        raise InputError("\n".join([str(error), *(w.message for w in table.warnings)])) from None


def table_part(table: Table, *notices: Notice) -> Part:
    """How the table was read, with the reader's warnings before `notices`."""
    facts = Facts("Table", [("Read as", table.description)])
    return Part({"table": table.description}, [facts], [*table.warnings, *notices])


def _only_layout(opened: Opened, specs: Sequence[ColumnSpec], source: TableFile) -> Layout:
    found = {name: best_layout(sheets, specs, source) for name, sheets in opened.pages.items()}
    layouts = {name: layout for name, layout in found.items() if layout}
    if not layouts:
        raise InputError("there is no data; a table needs a header and at least one row below it")
    whole = [name for name, layout in layouts.items() if not layout.missing]
    if len(whole) > 1:
        listed = ", ".join(map(repr, whole))
        raise InputError(f"the sheets {listed} each hold such a table; choose one with --sheet")
    return max(layouts.values(), key=lambda layout: layout.merit)


def _table(layout: Layout, dataset: "DataSet | None") -> Table:
    source, word = layout.source, layout.sheet.row_word
    if layout.missing:
        raise no_column(layout)
    with located(f"{word} {layout.header.line if layout.header else layout.last_line + 1}"):
        headings, values, errors = _columns(layout)
    filled = [s.name for s in layout.specs if s.name in values and not s.may_be_empty]
    rows, skipped = data_rows(layout, [values[name].heading.position for name in filled or values])
    numeric = [column.heading for column in (*values.values(), *errors.values())]
    decimal = {"point": ".", "comma": ","}.get(source.decimal or "") or decimal_of(
        rows, numeric, word
    )
    quantities = {
        spec.name: [
            cell_quantity(
                row, word, spec, values[spec.name], errors.get(spec.name), decimal, number
            )
            for number, row in enumerate(rows, start=1)
        ]
        for spec in layout.specs
        if spec.name in values
    }
    units = {name: column.unit for name, column in values.items() if column.unit}
    taken = {**headings, **{f"u({name})": column.heading for name, column in errors.items()}}
    commas = ", decimal commas" if decimal == "," else ""
    notes = [f"{layout.sheet.description}, {len(rows)} rows{commas}"]
    symbols = {name: f" in {unit.symbol}" for name, unit in units.items() if unit.symbol != "1"}
    notes += [f"{name} from {heading}{symbols.get(name, '')}" for name, heading in taken.items()]
    positions = {heading.position for heading in taken.values()}
    if unused := _unused(layout, rows, positions):
        notes.append(f"not used: {', '.join(unused)}")
    return Table(
        source.name,
        "; ".join([*notes, *skipped]),
        [f"{word} {row.line}" for row in rows],
        dataset,
        [h.text for h in layout.headings if h.text and h.position not in positions],
        headings,
        {name: [str(row.cell(h.position)) for row in rows] for name, h in headings.items()},
        quantities,
        units,
        source.content,
    )


def _unused(layout: Layout, rows: Sequence[Row], taken: set[int]) -> list[str]:
    names = {h.position: repr(h.text) for h in layout.headings if h.text}
    filled = {i for row in rows for i, cell in enumerate(row.cells) if cell}
    unused = [names.get(i, f"column {i + 1}") for i in sorted((filled | set(names)) - taken)]
    return unused if len(unused) <= 12 else [*unused[:10], f"{len(unused) - 10} more"]


def _columns(
    layout: Layout,
) -> tuple[dict[str, Heading], dict[str, NumberColumn], dict[str, NumberColumn]]:
    """By name: every column found, those of numbers, and those of their uncertainties."""
    headings, values, errors = {}, {}, {}
    taken = {heading.position for found in layout.found.values() for heading in found}
    free = [heading for heading in layout.headings if heading.position not in taken]
    for spec in layout.specs:
        option, found = layout.source.units.get(spec.name), layout.found[spec.name]
        if len(found) > 1:
            raise InputError(
                f"{found[0]} and {found[1]} could both be the {spec.name}; "
                f"choose one with {spec.option('column')}"
            )
        if not found:
            continue
        headings[spec.name] = found[0]
        if not spec.dimension:
            continue
        spec = settled(spec, found[0], option)
        values[spec.name] = NumberColumn(found[0], heading_unit(found[0], spec, option))
        match uncertainty_candidates(free, spec):
            case [u] if u.written == "%" and spec.dimension != "ratio":
                errors[spec.name] = NumberColumn(u, None)
            case [u] if not u.written and spec.dimension == "ratio":
                errors[spec.name] = NumberColumn(u, values[spec.name].unit)
            case [u]:
                errors[spec.name] = NumberColumn(
                    u, heading_unit(u, spec, None if u.written else option)
                )
            case [first, second, *_]:
                raise InputError(
                    f"{first} and {second} could both be the uncertainty of the {spec.name}; "
                    "rename one"
                )
    return headings, values, errors
