"""How long each collection of a notebook lasted. No day is taken for granted."""

from contextlib import suppress
from typing import NamedTuple

from daq.actions.notebook.cells import Cells
from daq.actions.notebook.clock_times import DAY, ClockTime, clock_time, day_number, is_day_first
from daq.runs.times import duration
from reduction.errors import InputError, located
from reduction.tables import ColumnSpec

TIME_COLUMNS = (
    ColumnSpec("date", None, ("start date",), required=False),
    ColumnSpec("stop date", None, ("end date",), required=False),
    ColumnSpec("start", None, ("start time", "started", "begin", "time on"), required=False),
    ColumnSpec("stop", None, ("stop time", "stopped", "end", "end time", "time off"), False),
    ColumnSpec("duration", "time", ("collection time", "time", "t"), False, may_be_empty=True),
)
_EMPTY = ("", "-", "–", "—")


class Timing(NamedTuple):
    seconds: float
    start: float | None = None
    """On the calendar, in s, if it has a date."""
    written: str = ""
    doubt: str = ""
    steps: tuple[float, ...] = ()
    """The worth of the last part of each clock time that it rests on, in s."""


class Timings:
    def __init__(self, cells: Cells) -> None:
        self._cells = cells
        table = cells.table
        if not ("duration" in table or ("start" in table and "stop" in table)):
            raise InputError(
                f"{table.name}: a collection needs the columns start and stop, with clock times, "
                "or a column such as duration/min; --column start=… names another heading"
            )
        dates = []
        for index in range(len(table)):
            dates += [self._text("date", index), self._text("stop date", index)]
            for column in ("start", "stop"):
                with suppress(InputError):  # It is named with its row.
                    dates.append(clock_time(self._text(column, index)).date)
        self._day_first = is_day_first(dates)

    def of(self, index: int) -> Timing:
        stated = self._stated(index)
        texts = self._text("start", index), self._text("stop", index)
        if not all(texts):
            if stated is None:
                raise InputError("give both start and stop, or a duration")
            return Timing(stated)
        (start, first_day), (stop, last_day) = (
            self._moment(*columns, index) for columns in (("start", "date"), ("stop", "stop date"))
        )
        if start.days_later or (last_day is not None and (first_day is None or stop.days_later)):
            raise InputError("give a date with both start and stop, or +1 after the stop alone")
        days = last_day - first_day if last_day and first_day else stop.days_later
        is_settled = bool(last_day or stop.days_later)
        seconds, written = stop.seconds - start.seconds + DAY * days, " to ".join(texts)
        began = first_day and DAY * first_day + start.seconds
        if stated is not None:
            off = stated - seconds if is_settled else (stated - seconds + DAY / 2) % DAY - DAY / 2
            if abs(off) > max(start.step, stop.step):
                raise InputError(
                    f"{written} does not last {duration(stated)}, as the duration says; "
                    "correct one, or empty the other"
                )
            return Timing(stated, began, written)
        if seconds == 0 or (seconds < 0 and is_settled):
            raise InputError(f"{written}: the stop must come after the start")
        if seconds > 0:
            return Timing(seconds, began, written, steps=(start.step, stop.step))
        doubt = (
            f"{written} is taken to pass one midnight, and to last {duration(seconds + DAY)}. "
            f"A stop with its date, or written {texts[1]}+1, says so."
        )
        return Timing(seconds + DAY, began, written, doubt, (start.step, stop.step))

    def _stated(self, index: int) -> float | None:
        if not self._cells.is_filled("duration", index):
            return None
        self._cells.refuse_uncertainty("duration", index)
        if (seconds := self._cells.table.quantities("duration")[index].value) <= 0:
            raise InputError("the duration must be above zero")
        return seconds

    def _moment(self, column: str, dates: str, index: int) -> tuple[ClockTime, int | None]:
        with located(column):
            time = clock_time(self._text(column, index))
            texts = [time.date, self._text(dates, index).removesuffix(" 00:00:00")]
            days = {day_number(text, self._day_first) for text in texts if text}
            if len(days) > 1:
                raise InputError(f"its date is not that of the column {dates}; keep one")
        return time, next(iter(days), None)

    def _text(self, column: str, index: int) -> str:
        table = self._cells.table
        text = table.text(column)[index].strip() if column in table else ""
        return "" if text in _EMPTY else text
