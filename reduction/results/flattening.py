"""A result's nested JSON as rows and columns, for an export and for reading one back."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

Cell = str | float | bool | None


def leaves(item: Any, path: tuple[str, ...] = ()) -> Iterator[tuple[str, Any]]:
    """Quantities and plain values, under names such as `at.1.pressure`."""
    if path[-1:] == ("flags",):
        yield ".".join(path), " ".join(item)
    elif isinstance(item, Mapping) and not {"value", "u", "unit"} <= item.keys():
        for key, part in item.items():
            yield from leaves(part, (*path, key))
    elif isinstance(item, list | tuple):
        for number, part in enumerate(item, start=1):
            yield from leaves(part, (*path, str(number)))
    else:
        yield ".".join(path), item


def point_rows(points: Iterable[Mapping[str, Any]]) -> tuple[list[str], list[list[Cell]]]:
    """For a file, whose reader passes over the rows that begin with `#`: the incomplete points."""
    return flattened(
        {**point, "row": f"# {point['row']}"}
        if any(point.get(key, 0) is None for key in ("temperature", "pressure"))
        else point
        for point in points
    )


def flattened(points: Iterable[Mapping[str, Any]]) -> tuple[list[str], list[list[Cell]]]:
    """Headings with their units, and a row for each point."""
    headings: dict[str, dict[str, None]] = {}
    rows = []
    for point in points:
        row: dict[str, Cell] = {}
        for name, leaf in leaves(point):
            cells = _cells(name, leaf)
            headings.setdefault(name, {}).update(dict.fromkeys(cells))
            row |= cells
        rows.append(row)
    columns = [heading for name, found in headings.items() for heading in found or [name]]
    return columns, [[row.get(column) for column in columns] for row in rows]


def _cells(name: str, leaf: Any) -> dict[str, Cell]:
    """By heading."""
    if not isinstance(leaf, Mapping):
        return {} if leaf is None else {name: leaf}
    unit = leaf["unit"]
    per = "" if unit in ("", "1") else f"/{unit}" if unit.isalnum() else f"/({unit})"
    return {f"{name}{per}": leaf["value"], f"u({name}){per}": leaf["u"]}
