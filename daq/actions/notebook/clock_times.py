"""Clock times and dates as a notebook has them. What could mean two things is refused."""

import re
from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from reduction.errors import InputError

DAY = 86_400
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
_TIME = re.compile(
    r"(?:(?P<date>.*?[^ ,])(?:,? +|T))??(?P<h>[0-9]{1,2}):(?P<m>[0-5][0-9])"
    r"(?::(?P<s>[0-5][0-9](?:[.,][0-9]+)?))? ?(?:(?P<half>[ap])\.?m\.?)? ?(?:\+(?P<days>[1-9])d?)?",
    re.IGNORECASE,
)
_YEAR_FIRST = re.compile(r"([0-9]{4})[-/.]([0-9]{1,2})[-/.]([0-9]{1,2})")
_YEAR_LAST = re.compile(r"([0-9]{1,2})([-/.]) ?([0-9]{1,2})\2 ?([0-9]{4})")
_NAMED = re.compile(
    r"(?:([0-9]{1,2})\.?[ -])?([a-z]{3})[a-z]*\.?[ -](?:([0-9]{1,2}),? )?([0-9]{4})", re.IGNORECASE
)
_LONGEST = 60


class ClockTime(NamedTuple):
    seconds: float
    """Since midnight."""
    step: float
    """The worth of its last part, in s."""
    date: str
    """As written; empty if it has none."""
    days_later: int
    """Than the start, as in 01:30+1."""


def clock_time(text: str) -> ClockTime:
    match = _TIME.fullmatch(" ".join(text.split())) if len(text) <= _LONGEST else None
    if match:
        hour, half = int(match["h"]), (match["half"] or "").lower()
        seconds = 60 * int(match["m"]) + float((match["s"] or "0").replace(",", "."))
        if 1 <= hour <= 12 if half else (hour < 24 or (hour, seconds) == (24, 0)):
            hour = hour % 12 + 12 * (half == "p") if half else hour
            step = 1.0 if match["s"] else 60.0
            days = int(match["days"] or 0)
            return ClockTime(3600 * hour + seconds, step, match["date"] or "", days)
    raise InputError(
        f"{text[:_LONGEST]!r} is not a clock time; write 09:15, 9:15:30 or 2024-03-18 09:15"
    )


def is_day_first(dates: Iterable[str]) -> bool | None:
    """Of dates such as 03/04/2024, if one of them shows it."""
    matches = [m for text in dates if (m := _YEAR_LAST.fullmatch(text)) and m[2] != "."]
    shown = {int(m[1]) > 12 for m in matches if (int(m[1]) > 12) != (int(m[3]) > 12)}
    return shown.pop() if len(shown) == 1 else None


def day_number(text: str, day_first: bool | None) -> int:
    parts = None
    if match := _YEAR_FIRST.fullmatch(text):
        parts = [int(each) for each in match.groups()]
    elif match := _YEAR_LAST.fullmatch(text):
        first, second, year = int(match[1]), int(match[3]), int(match[4])
        if match[2] != "." and day_first is None and first != second:
            raise InputError(
                f"{text!r} may have its day or its month first; write dates as {year}-03-18"
            )
        parts = [year, second, first] if day_first or match[2] == "." else [year, first, second]
    elif (match := _NAMED.fullmatch(text)) and bool(match[1]) != bool(match[3]):
        month = _MONTHS.index(name) + 1 if (name := match[2].lower()) in _MONTHS else 0
        parts = [int(match[4]), month, int(match[1] or match[3])]
    try:
        return date(*(parts or [0, 0, 0])).toordinal()
    except ValueError:
        raise InputError(f"{text[:_LONGEST]!r} is not a date; write it as 2024-03-18") from None
