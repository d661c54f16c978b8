"""One value as an instrument gave it."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum

from drivers.errors import unexpected

# SCPI sends ±9.9E37 for infinity and 9.91E37 for not-a-number.
_OVERLOAD = 9.9e37
_NOT_A_NUMBER = 9.91e37
# Narrower than float(), which also takes underscores.
_NUMBER = re.compile(rb"[+-]?((\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?|inf|nan)", re.IGNORECASE)


class Quality(StrEnum):
    """Only a good reading may be used."""

    GOOD = "good"
    UNBALANCED = "unbalanced"
    OVERRANGE = "overrange"
    UNDERRANGE = "underrange"
    UNSTABLE = "unstable"
    INVALID = "invalid"
    IMPLAUSIBLE = "implausible"  # outside the recorder's limits
    SUSPECT = "suspect"


@dataclass(frozen=True)
class Reading:
    """`raw` is the reply with its terminator; `extra` holds side values of the same reply."""

    raw: bytes
    value: float | None
    unit: str
    quality: Quality = Quality.GOOD
    extra: Mapping[str, "Reading"] = field(default_factory=dict)


def parse_reading(raw: bytes, number: bytes, unit: str, quality: Quality = Quality.GOOD) -> Reading:
    """Read `number`, a part of the reply `raw`. A marker gives no value and is never good."""
    if not _NUMBER.fullmatch(number.strip()):
        raise unexpected(raw, "a number")
    value = float(number)
    if math.isnan(value) or value == _NOT_A_NUMBER:
        return Reading(raw, None, unit, Quality.INVALID)
    if abs(value) >= _OVERLOAD:
        return Reading(raw, None, unit, Quality.OVERRANGE if value > 0 else Quality.UNDERRANGE)
    return Reading(raw, value, unit, quality)


def last_digit(number: bytes) -> float:
    """The worth of the last digit of a printed number."""
    mantissa, _, exponent = number.strip().lower().partition(b"e")
    return 10.0 ** (int(exponent or 0) - len(mantissa.partition(b".")[2]))
