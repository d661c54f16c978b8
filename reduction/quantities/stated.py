"""Properties that a user states in a small TOML file."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from reduction.errors import InputError, located
from reduction.files import read_text
from reduction.quantities.toml import parse_toml
from reduction.quantities.uncertainty import Quantity
from reduction.quantities.units import parse_quantity


def read_toml(path: Path) -> dict[str, Any]:
    return parse_toml(read_text(path), path.name)


def tables_under(tables: Any, key: str) -> list[dict[str, Any]]:
    if not isinstance(tables, list) or not all(isinstance(each, dict) for each in tables):
        raise InputError(f"write each one as a table under [[{key}]]")
    return tables


def only_keys(table: Mapping[str, Any], known: Sequence[str]) -> None:
    if unknown := [key for key in table if key not in known]:
        raise InputError(f"unknown key {unknown[0]!r}; choose from {', '.join(known)}")


def toml_quantity(written: Any, dimension: str, source: str = "stated") -> Quantity:
    """A value of a TOML file, in which a point is always the decimal mark."""
    text = str(written)
    return parse_quantity(text, dimension, source=source, decimal="." if "." in text else None)


def stated_quantity(written: Any, dimension: str, label: str) -> Quantity:
    """`label` names it in an error, and in a budget."""
    with located(label):
        return toml_quantity(written, dimension, source=label)
