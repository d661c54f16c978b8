"""One wired instrument during a run: polled, logged, and brought back after a fault."""

import math
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import replace
from typing import NamedTuple

from daq.recording.connections import Connection
from daq.recording.logbook import Logbook
from daq.sensors import HIGH_CURRENT, to_si
from drivers import (
    Controller,
    Description,
    Instrument,
    InstrumentError,
    PortError,
    Quality,
    Reading,
    Refused,
    TwoCurrents,
)
from reduction.errors import InputError

LONGEST_BACKOFF = 30.0
BURST_SECONDS = 4.0


class Sample(NamedTuple):
    """A good reading, in SI."""

    seq: int
    elapsed: float
    value: float


class Station:
    """`poll` and `call` belong to the procedure's thread; the rest runs on the bus's."""

    def __init__(self, connection: Connection, book: Logbook, window: float) -> None:
        self.name, self.spec = connection.name, connection.spec
        self.recent: deque[Sample] = deque(maxlen=math.ceil(2 * window / self.spec.interval) + 10)
        self.good_count = 0
        """Good readings so far, side channels at a raised current included."""
        self.problem: str | None = None
        """Why the last poll gave no good reading."""
        self.refusal: str | None = None
        """Why it would not take its setpoint."""
        self.due = book.journal.elapsed()
        self.polling: Future[None] | None = None
        self.doubted_up_to = 0
        """The last seq of the latest suspect span."""
        self._connection = connection
        self._book = book
        self._high_current = False
        self._setpoint: float | None = None
        self._failures = 0
        self._retry_at = self._burst_until = 0.0
        self._verified = book.history.checked.get(self.name, 0)
        self._last_logged = book.journal.seq

    @property
    def is_connected(self) -> bool:
        return self._connection.instrument is not None

    def poll(self, now: float) -> None:
        """Start a reading if one is due and the last is over."""
        if self.polling and self.polling.done():
            self.polling.result()  # A bug on the bus's thread must not pass unseen.
            self.polling = None
        if now + 1e-6 < self.due:
            return
        interval = self.spec.burst_interval if now < self._burst_until else self.spec.interval
        self.due += interval * (1 + (now + 1e-6 - self.due) // interval)
        if self.polling is None and now >= self._retry_at:
            self.polling = self._connection.submit(self._poll)

    def burst(self) -> None:
        """Poll fast for a while, to catch the edge that a new setpoint makes."""
        self.due = self._book.journal.elapsed()
        self._burst_until = self.due + BURST_SECONDS

    def call(self, action: Callable[[Instrument], object]) -> Future[bool]:
        """Do something between polls. The result says whether it worked."""
        return self._connection.submit(lambda: self._attempt(action))

    def verify(self, instrument: Instrument) -> None:
        """Check that identity and settings are as they were."""
        if self.adopt(instrument.describe(), announce=False):
            self._book.event("checked", instrument=self.name)

    def control(self, instrument: Instrument, setpoint: float | None) -> None:
        """None stops controlling."""
        assert isinstance(instrument, Controller)
        self._setpoint = None
        if setpoint is None:
            instrument.halt()
        else:
            instrument.set(setpoint)
        self._setpoint, self.refusal = setpoint, None
        self._book.event("setpoint", instrument=self.name, value=setpoint)

    def switch_current(self, instrument: Instrument, high: bool) -> None:
        assert isinstance(instrument, TwoCurrents)
        self._high_current = high
        instrument.use_high_current(high)

    def abandon_high_current(self) -> None:
        """Have the next poll connect afresh, which sets the normal current."""

        def reset() -> None:
            self._high_current = False
            self._connection.forget()

        self._connection.submit(reset)

    def adopt(self, description: Description, announce: bool = True) -> bool:
        """Compare a read-back with the last one. False if anything had changed."""
        known = self._book.history.instruments.get(self.name)
        settings = dict(description.settings)
        is_another = known is not None and known["identity"] != description.identity
        unchanged = known is None or not (is_another or known["settings"] != settings)
        if known and is_another:
            change = f"{description.identity!r} answers in place of {known['identity']!r}"
            self._doubt(change)
            raise PortError(f"{change}. Put the first instrument back on its port.")
        if known and not unchanged:
            self._doubt(f"its settings changed from {known['settings']} to {settings}")
        if announce or not unchanged:
            self._book.event(
                "connected",
                instrument=self.name,
                port=self._connection.port.name,
                identity=description.identity,
                settings=settings,
            )
        self._verified = self._book.journal.seq
        return unchanged

    def _doubt(self, reason: str) -> None:
        first, last = self._verified + 1, self._book.journal.seq
        if self._last_logged >= first:
            self._book.journal.suspect(self.name, first, last)
            self._book.event("suspect", instrument=self.name, span=[first, last], reason=reason)
            self.doubted_up_to = last
        self._verified = last
        self.recent.clear()

    def _poll(self) -> None:
        self._attempt(lambda instrument: self._log(instrument.read()))

    def _attempt(self, action: Callable[[Instrument], object]) -> bool:
        try:
            action(self._connection.instrument or self._reconnect())
        except Refused as error:
            if str(error) != self.refusal:
                self._book.event("refused", instrument=self.name, message=str(error))
            self.refusal = str(error)
            return False
        except InstrumentError as error:
            self._fail(error)
            return False
        self._failures = 0
        return True

    def _reconnect(self) -> Instrument:
        self.adopt(self._connection.connect())
        instrument = self._connection.instrument
        assert instrument is not None
        if self._high_current:
            self.switch_current(instrument, True)
        if self._setpoint is not None:
            # It may have lost its power, and its setpoint with it.
            self.control(instrument, self._setpoint)
        return instrument

    def _fail(self, error: InstrumentError) -> None:
        self._connection.forget()
        if isinstance(error, PortError):
            self._connection.port.close()
        if error.raw and not self._failures:
            self._book.journal.reading(self.name, Reading(error.raw, None, "", Quality.INVALID))
        if self._failures < 2 and self._book.history.faults.get(self.name) != str(error):
            self._book.event("fault", instrument=self.name, message=str(error))
        self.problem = str(error)
        backoff = self.spec.interval * (2 ** min(self._failures, 16) - 1)
        self._retry_at = self._book.journal.elapsed() + min(backoff, LONGEST_BACKOFF)
        self._failures += 1

    def _log(self, reading: Reading) -> None:
        journal = self._book.journal
        value = None
        self.problem = f"its reading is {reading.quality}"
        if reading.quality is Quality.GOOD and reading.value is not None:
            try:
                value = to_si(self.spec, reading.value, reading.unit)
            except InputError as error:
                reading, self.problem = replace(reading, quality=Quality.IMPLAUSIBLE), str(error)
        channel = f"{self.name}.{HIGH_CURRENT}" if self._high_current else self.name
        seq = journal.reading(channel, reading)
        for side, extra in reading.extra.items():
            journal.reading(f"{self.name}.{side}", extra)
        self._last_logged = journal.seq
        if value is not None and seq is not None:
            self.problem = None
            self.good_count += 1
            if not self._high_current:
                self.recent.append(Sample(seq, journal.elapsed(), value))
