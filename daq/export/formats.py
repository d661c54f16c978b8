"""The formats, by name. A new one is a writer and a line in `FORMATS`."""

import json
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import BinaryIO, NamedTuple

from daq.export.contents import Contents
from reduction.errors import InputError
from reduction.tables.spreadsheets import write_csv, write_xlsx
from reduction.thermoml import write_thermoml


class Format(NamedTuple):
    suffix: str
    write: Callable[[Contents, BinaryIO], list[str] | None]
    """Returns remarks on what the format could not hold, if any."""
    is_text: bool = True


def _write_json(contents: Contents, file: BinaryIO) -> None:
    file.write(b"{")
    for position, (key, item) in enumerate(contents.document.items()):
        file.write(f"{',' if position else ''}\n{json.dumps(key)}: ".encode())
        if isinstance(item, Iterator):
            file.write(b"[")
            for number, record in enumerate(item):
                file.write(f"{',' if number else ''}\n{json.dumps(record)}".encode())
            file.write(b"\n]")
        else:
            file.write(json.dumps(item, indent=2, allow_nan=False).encode())
    file.write(b"\n}\n")


def _write_thermoml(contents: Contents, file: BinaryIO) -> list[str]:
    if contents.result is None:
        raise InputError(
            "ThermoML holds measured properties, not raw readings. "
            "Export the points, or write the readings as csv, xlsx or json."
        )
    return write_thermoml(contents.result, file)


FORMATS = {
    "csv": Format(".csv", lambda contents, file: write_csv(contents.table, file)),
    "xlsx": Format(".xlsx", lambda contents, file: write_xlsx(contents.table, file), is_text=False),
    "json": Format(".json", _write_json),
    "thermoml": Format(".xml", _write_thermoml),
}


def format_named(name: str) -> Format:
    if name.lower() not in FORMATS:
        raise InputError(f"There is no format {name!r}. Choose from {', '.join(FORMATS)}.")
    return FORMATS[name.lower()]


def format_for(path: Path, name: str | None) -> Format:
    """The one that is named, or else the one that the suffix stands for."""
    implied = next((each for each in FORMATS.values() if each.suffix == path.suffix.lower()), None)
    chosen = format_named(name) if name else implied
    if chosen is None:
        suffixes = ", ".join(each.suffix for each in FORMATS.values())
        raise InputError(f"The name {path} shows no format. End it in one of {suffixes}.")
    if implied not in (None, chosen):
        raise InputError(f"{path} is no name for {name}. End it in {chosen.suffix}.")
    return chosen
