"""Logging one instrument's faults. Repeats are counted, so that a bad weekend stays a short log."""

from daq.recording.live_run import LiveRun
from daq.runs import events

# After this many faults with no calm between them, it is flapping.
LOGGED_ONE_BY_ONE = 3
CALM = 600.0  # s without a failure
# Seconds for which a flapping instrument must stay out for that to be logged as a fault.
OUTAGE = 60.0


class FaultTally:
    def __init__(self, name: str, run: LiveRun) -> None:
        self._name, self._run, self._known = name, run, run.state.instruments[name]
        self._count = self._known.flapping.count if self._known.flapping else 0
        self._faults = LOGGED_ONE_BY_ONE + 1 if self._known.flapping else 0
        self._in_this_fault = 0
        self._began = self._last = run.log.elapsed()

    @property
    def is_flapping(self) -> bool:
        return self._faults > LOGGED_ONE_BY_ONE

    @property
    def is_quiet(self) -> bool:
        """Another failure now would be a mere repeat."""
        return self._in_this_fault > 0 or self._faults >= LOGGED_ONE_BY_ONE

    def fail(self, message: str) -> None:
        known, self._last = self._known, self._run.log.elapsed()
        if not self._in_this_fault:
            self._faults, self._began = self._faults + 1, self._last
        self._count, self._in_this_fault = self._count + 1, self._in_this_fault + 1
        if self.is_flapping and self._count >= 2 * (known.flapping.count if known.flapping else 0):
            self._run.add(
                events.Flapping(instrument=self._name, message=message, count=self._count)
            )
        if known.fault and not known.holding:
            is_news = known.fault.message != message and self._in_this_fault.bit_count() == 1
        else:
            is_news = not self.is_flapping or self._last - self._began >= OUTAGE
        if is_news:
            self._run.add(events.Fault(instrument=self._name, message=message, count=self._count))

    def obeyed(self) -> None:
        """It took an order, so another failure is a new fault, though no reading came between."""
        self._in_this_fault = 0

    def read_well(self) -> None:
        if self._known.fault:
            self._run.add(events.Recovered(instrument=self._name, count=self._in_this_fault or 1))
        self._in_this_fault = 0
        if self._faults and self._run.log.elapsed() - self._last >= CALM:
            if self._known.flapping:
                self._run.add(events.Calmed(instrument=self._name, count=self._count))
            self._count = self._faults = 0
