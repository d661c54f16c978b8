"""Cells to columns of quantities."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from types import MappingProxyType
from typing import NamedTuple

from reduction.errors import InputError
from reduction.numbers import decimal_mark, parse_number
from reduction.tables.cells import Row, Sheet, read_cells
from reduction.tables.headers import ColumnSpec, Heading, find_heading, heading_unit
from reduction.uncertainty import Quantity, Source
from reduction.units import Unit, to_quantity


@dataclass(frozen=True)
class Table:
    """Columns by the name of their spec, each with one entry per data row."""

    description: str
    """How the file was read."""
    _texts: Mapping[str, list[str]]
    _quantities: Mapping[str, list[Quantity]]
    _units: Mapping[str, Unit]

    def __contains__(self, name: str) -> bool:
        return name in self._texts

    def text(self, name: str) -> list[str]:
        return self._texts[name]

    def quantities(self, name: str) -> list[Quantity]:
        return self._quantities[name]

    def unit(self, name: str) -> Unit:
        return self._units[name]


class _Numbers(NamedTuple):
    heading: Heading
    unit: Unit


def read_table(
    path: str | Path,
    specs: Sequence[ColumnSpec],
    *,
    units: Mapping[str, str] = MappingProxyType({}),
) -> Table:
    """The columns that `specs` ask for. `units` gives, by name, those that the header lacks."""
    try:
        content = Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    with located(Path(path).name):
        return _table(read_cells(content), specs, units)


@contextmanager
def located(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def _table(sheet: Sheet, specs: Sequence[ColumnSpec], options: Mapping[str, str]) -> Table:
    if len(sheet.rows) < 2:
        raise InputError("there is no data; a table needs a header and at least one row below it")
    header, *rows = sheet.rows
    with located(f"line {header.line}"):
        headings, values, errors = _layout(header.cells, specs, options)
    width = len(header.cells)
    for row in rows:
        if any(row.cells[width:]):
            raise InputError(
                f"line {row.line} has {len(row.cells)} cells, but the header has {width}; "
                "head every column, and with decimal commas separate the cells by semicolons"
            )
    decimal = _decimal(rows, [column.heading for column in (*values.values(), *errors.values())])
    quantities = {
        name: [
            _quantity(row, column, errors.get(name), decimal, Source(f"stated u({name})", number))
            for number, row in enumerate(rows, start=1)
        ]
        for name, column in values.items()
    }

    taken = {**headings, **{f"u({name})": column.heading for name, column in errors.items()}}
    notes = [f"{sheet.description}, {len(rows)} rows" + (", decimal commas" if decimal else "")]
    notes += [
        f"{name} from {heading}" + (f" in {values[name].unit.symbol}" if name in values else "")
        for name, heading in taken.items()
    ]
    positions = {heading.position for heading in taken.values()}
    if unused := [repr(text) for i, text in enumerate(header.cells) if text and i not in positions]:
        notes.append(f"not used: {', '.join(unused)}")
    return Table(
        "; ".join(notes),
        {name: [_cell(row, heading) for row in rows] for name, heading in headings.items()},
        quantities,
        {name: column.unit for name, column in values.items()},
    )


def _layout(
    header: Sequence[str], specs: Sequence[ColumnSpec], options: Mapping[str, str]
) -> tuple[dict[str, Heading], dict[str, _Numbers], dict[str, _Numbers]]:
    """By name: every column found, those of numbers, and those of their uncertainties."""
    headings, values, errors = {}, {}, {}
    free = list(header)  # a column serves once: a bare `T` is not also the time `t`
    for spec in specs:
        option = options.get(spec.name)
        if not (heading := find_heading(free, spec, option)):
            if spec.required:
                raise InputError(
                    f"no {spec.name} column among {', '.join(map(repr, header))}; "
                    f"head it with one of: {', '.join((spec.name, *spec.aliases))}"
                )
            continue
        headings[spec.name], free[heading.position] = heading, ""
        if dimension := spec.dimension:
            values[spec.name] = _Numbers(heading, heading_unit(heading, spec, dimension, option))
            if u := find_heading(free, spec, option, uncertainty=True):
                free[u.position] = ""
                errors[spec.name] = _Numbers(
                    u, heading_unit(u, spec, dimension, None if u.unit else option)
                )
    return headings, values, errors


def _cell(row: Row, heading: Heading) -> str:
    return row.cells[heading.position] if heading.position < len(row.cells) else ""


def _decimal(rows: Sequence[Row], headings: Sequence[Heading]) -> str | None:
    """A comma if some number shows that it is the decimal mark, which then settles `1,234`."""
    first: dict[str | None, str] = {}
    for row in rows:
        for heading in headings:
            if (mark := decimal_mark(_cell(row, heading))) not in first:
                first[mark] = f"line {row.line}, {heading}"
    if "," in first and "." in first:
        raise InputError(
            f"{first[',']} has a decimal comma, but {first['.']} has a point; use one throughout"
        )
    return "," if "," in first else None


def _quantity(
    row: Row, values: _Numbers, errors: _Numbers | None, decimal: str | None, source: Source
) -> Quantity:
    with located(f"line {row.line}, {values.heading}"):
        if not (text := _cell(row, values.heading)):
            raise InputError("the cell is empty; fill it in, or start the line with # to skip it")
        quantity = to_quantity(*parse_number(text, decimal), values.unit, source)
    if not (errors and (text := _cell(row, errors.heading))):
        return quantity
    with located(f"line {row.line}, {errors.heading}"):
        u, _ = parse_number(text, decimal)
        if u < 0:
            raise InputError("an uncertainty cannot be negative")
        if quantity.u:
            raise InputError(f"{values.heading} states an uncertainty too; keep one")
    return quantity.with_error(source, u * errors.unit.scale)
