"""Errors that all rows of a table share, such as a calibration's."""

from collections.abc import Sequence

from reduction.errors import InputError
from reduction.quantities.uncertainty import Quantity, Source
from reduction.quantities.units import parse_quantity


def with_shared_error(
    quantities: Sequence[Quantity], text: str | None, dimension: str, flag: str
) -> list[Quantity]:
    """`text` is a standard uncertainty: absolute, as 5mK, or relative, as 0.1% or 20ppm."""
    if text is None:
        return list(quantities)
    is_relative = text.strip().endswith(("%", "ppm"))
    difference = "temperature_difference" if dimension == "temperature" else dimension
    try:
        size = parse_quantity(text, "ratio" if is_relative else difference).value
    except InputError as error:
        raise InputError(f"{flag}: {error}") from None
    if size < 0:
        raise InputError(f"{flag}: an uncertainty cannot be negative")
    source = Source(f"shared {flag.removeprefix('--').replace('-', ' ')}")
    return [q.with_error(source, size * q.value if is_relative else size) for q in quantities]
