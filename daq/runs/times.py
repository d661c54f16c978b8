"""Times and durations as people read them."""

import re
from datetime import datetime

from reduction.errors import InputError


def duration(seconds: float) -> str:
    whole = max(round(seconds), 0)
    if whole < 100:
        return f"{whole} s"
    minutes = round(whole / 60)
    if minutes < 100:
        return f"{minutes} min"
    hours, minutes = divmod(minutes, 60)
    return f"{hours} h {minutes:02} min" if hours < 48 else f"{hours // 24} d {hours % 24} h"


def stopwatch(seconds: float) -> str:
    minutes, whole = divmod(int(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{whole:02}"


def local_time(time: float) -> str:
    return datetime.fromtimestamp(time).strftime("%Y-%m-%d %H:%M")


def parse_stopwatch(text: str) -> float:
    if not (match := re.fullmatch(r"(\d+):([0-5]?\d):([0-5]?\d(?:[.,]\d+)?)", text.strip())):
        raise InputError(f"{text!r} is not a time into the run. Write it like 1:05:30.")
    return 3600 * int(match[1]) + 60 * int(match[2]) + float(match[3].replace(",", "."))
