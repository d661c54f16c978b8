"""One wired instrument during a run: polled, logged, and brought back after a fault."""

import math
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import replace
from typing import Any, NamedTuple

from daq.recording.connections import Connection
from daq.recording.live_run import LiveRun
from daq.recording.plausibility import PlausibilityCheck
from daq.recording.transcripts import Exchanges, Transcript
from daq.rig.conversions import HIGH_CURRENT
from daq.runs import events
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
LONGEST_EVIDENCE = 1024  # bytes of a bad reply that are logged
BURST_SECONDS = 4.0
# Seconds between checks of identity and settings, besides those around each point.
RECHECK_INTERVAL = 60.0


class Sample(NamedTuple):
    """A good reading, in SI."""

    seq: int
    elapsed: float
    value: float


class _Order(NamedTuple):
    setpoint: float | None
    """None stops controlling."""


class Station:
    """`poll`, `order` and `call` belong to the procedure's thread; the rest runs on the bus's."""

    def __init__(self, connection: Connection, run: LiveRun, window: float) -> None:
        self.name, self.spec = connection.name, connection.spec
        self.recent: deque[Sample] = deque(maxlen=math.ceil(2 * window / self.spec.interval) + 10)
        self.last: Sample | None = None
        """Unlike `recent`, this may have been read at a raised current."""
        self.good_count = 0
        self.problem: str | None = None
        """Why the last poll gave no good reading."""
        self.refusal: str | None = None
        """Why it would not take its setpoint."""
        self.due = run.log.elapsed()
        self.polling: Future[None] | None = None
        self.doubted_up_to = 0
        """The last seq of the latest suspect span."""
        self._connection = connection
        self._run = run
        self._transcript = Transcript(self.name, self.spec.wire().reply_terminator, run)
        self._high_current = False
        self._plausibility = PlausibilityCheck(self.spec)
        self._order: _Order | None = None
        self._obeyed: _Order | None = None
        self._recheck_at = self.due + RECHECK_INTERVAL
        self._failures = 0
        self._retry_at = self._burst_until = 0.0
        self._verified = run.state.instruments[self.name].checked
        self._last_logged = run.log.seq

    @property
    def is_connected(self) -> bool:
        return self._connection.instrument is not None

    @property
    def settings(self) -> dict[str, Any]:
        connected = self._run.state.instruments[self.name].connected
        return connected.settings if connected else {}

    @property
    def has_obeyed(self) -> bool:
        return self._obeyed is self._order

    @property
    def _channel(self) -> str:
        return f"{self.name}.{HIGH_CURRENT}" if self._high_current else self.name

    def order(self, setpoint: float | None) -> None:
        """Applied before the next exchange, and again after every reconnection."""
        self._order = _Order(setpoint)
        self.due, self._retry_at = self._run.log.elapsed(), 0.0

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
        self.due = self._run.log.elapsed()
        self._burst_until = self.due + BURST_SECONDS

    def call(self, action: Callable[[Instrument], object] = lambda _: None) -> Future[bool]:
        """Do something between polls. The result says whether it worked."""
        return self._connection.submit(lambda: self._attempt(action))

    def verify(self, instrument: Instrument) -> None:
        """Check that identity and settings are as they were."""
        if self._recheck(instrument):
            self._run.add(events.Checked(instrument=self.name))

    def switch_current(self, instrument: Instrument, high: bool) -> None:
        assert isinstance(instrument, TwoCurrents)
        self._high_current = high
        instrument.use_high_current(high)
        self._transcript.routine(self._connection.take_exchanges(), selects=self._channel)

    def abandon_high_current(self) -> None:
        """Have the next poll connect afresh, which sets the normal current."""

        def reset() -> None:
            self._high_current = False
            self._connection.forget()

        self._connection.submit(reset)

    def adopt(self, description: Description, announce: bool = True) -> bool:
        """Compare a read-back with the last one. False if anything had changed."""
        known = self._run.state.instruments[self.name].connected
        settings = dict(description.settings)
        is_another = known is not None and known.identity != description.identity
        unchanged = known is None or not (is_another or known.settings != settings)
        if known and is_another:
            change = f"{description.identity!r} answers in place of {known.identity!r}"
            self._doubt(change)
            raise PortError(f"{change}. Put the first instrument back on its port.")
        if known and not unchanged:
            self._doubt(f"its settings changed from {known.settings} to {settings}")
        if announce or not unchanged:
            said = self._connection.greeting if announce else self._connection.take_exchanges()
            self._run.add(
                events.Connected(
                    instrument=self.name,
                    port=self._connection.port.address,
                    identity=description.identity,
                    settings=settings,
                    **self._transcript.connection(said, is_changed=not unchanged),
                )
            )
        self._verified = self._run.log.seq
        self._recheck_at = self._run.log.elapsed() + RECHECK_INTERVAL
        return unchanged

    def _recheck(self, instrument: Instrument) -> bool:
        if unchanged := self.adopt(instrument.describe(), announce=False):
            self._transcript.routine(self._connection.take_exchanges())
        return unchanged

    def _doubt(self, reason: str) -> None:
        first, last = self._verified + 1, self._run.log.seq
        if self._last_logged >= first:
            self._run.log.suspect(self.name, first, last)
            self._run.add(events.Suspect(instrument=self.name, span=(first, last), reason=reason))
            self.doubted_up_to = last
        self._verified = last
        self.recent.clear()

    def _poll(self) -> None:
        self._attempt(self._read)

    def _read(self, instrument: Instrument) -> None:
        if self._run.log.elapsed() >= self._recheck_at or not instrument.is_in_step:
            self._recheck(instrument)
        reading = instrument.read()
        self._log(self._transcript.whole(self._channel, reading, self._connection.take_exchanges()))

    def _attempt(self, action: Callable[[Instrument], object]) -> bool:
        try:
            instrument = self._connection.instrument or self._reconnect()
            if (order := self._order) and not self.has_obeyed:
                self._obey(instrument, order)
            action(instrument)
        except InstrumentError as error:
            self._fail(error, self._connection.take_exchanges())
            return False
        self._failures = 0
        return True

    def _reconnect(self) -> Instrument:
        self.adopt(self._connection.connect())
        instrument = self._connection.instrument
        assert instrument is not None
        if self._high_current:
            self.switch_current(instrument, True)
        self._obeyed = None  # It may have lost its power, and its setpoint with it.
        return instrument

    def _obey(self, instrument: Instrument, order: _Order) -> None:
        assert isinstance(instrument, Controller)
        try:
            if order.setpoint is None:
                instrument.halt()
            else:
                instrument.set(order.setpoint)
        except Refused as error:
            exchanges = self._connection.take_exchanges()
            if str(error) != self.refusal:
                self._transcript.note(exchanges, failed=True)
                self._run.add(events.SetpointRefused(instrument=self.name, message=str(error)))
            self.refusal = str(error)
        else:
            self._obeyed, self.refusal = order, None
            self._transcript.note(self._connection.take_exchanges())
            self._run.add(events.SetpointTaken(instrument=self.name, value=order.setpoint))

    def _fail(self, error: InstrumentError, exchanges: Exchanges) -> None:
        self._connection.forget()
        if isinstance(error, PortError):
            self._connection.port.close()
        if not self._failures:
            evidence = Reading(error.raw[:LONGEST_EVIDENCE], None, "", Quality.INVALID)
            seq = self._run.log.reading(self.name, evidence) if error.raw else None
            self._transcript.failure(exchanges, LONGEST_EVIDENCE, seq)
        if self._failures < 2:
            self._run.add(events.Fault(instrument=self.name, message=str(error)))
        self.problem = str(error)
        backoff = self.spec.interval * (2 ** min(self._failures, 16) - 1)
        self._retry_at = self._run.log.elapsed() + min(backoff, LONGEST_BACKOFF)
        self._failures += 1

    def _log(self, reading: Reading) -> None:
        log = self._run.log
        value = None
        self.problem = f"its reading is {reading.quality}"
        if reading.quality is Quality.GOOD and reading.value is not None:
            try:
                value = self._plausibility.admit(reading.value, reading.unit)
            except InputError as error:
                reading, self.problem = replace(reading, quality=Quality.IMPLAUSIBLE), str(error)
        seq = log.reading(self._channel, reading)
        for side, extra in reading.extra.items():
            log.reading(f"{self.name}.{side}", extra)
        self._last_logged = log.seq
        if value is not None:
            # Alarms go on working when the buffer is full, but no point rests on what was not kept.
            self.last, self.problem = Sample(seq or 0, log.elapsed(), value), None
            self.good_count += seq is not None
            if seq is not None and not self._high_current:
                self.recent.append(self.last)
