"""A run from its first step to its end, with the operator's commands in between."""

import time
from concurrent.futures import wait
from contextlib import suppress
from dataclasses import asdict

from daq.clock import HEARTBEAT, Clock
from daq.methods import method_named
from daq.recording.bench import Bench
from daq.recording.commands import Steering
from daq.recording.live_run import Logbook
from daq.recording.prompts import Attendant, Desk
from daq.recording.safety import Guard
from daq.recording.station import Station
from daq.rig.schema import Rig
from daq.runs.mailbox import Mailbox
from daq.runs.state import Step

REPORT_INTERVAL = 0.5  # real seconds


class RunEnded(Exception):
    def __init__(self, outcome: str, reason: str) -> None:
        self.outcome, self.reason = outcome, reason


class _StepAbandoned(Exception):
    """The point under way is not to be recorded."""


class Recorder:
    def __init__(
        self,
        rig: Rig,
        clock: Clock,
        book: Logbook,
        mailbox: Mailbox,
        stations: dict[str, Station],
        attendant: Attendant | None,
    ) -> None:
        self.run_id = book.journal.run_id
        self._method = method_named(rig.method)
        self._book, self._history = book, book.history
        self._mailbox = mailbox
        self._desk = Desk(rig, book, attendant)
        self._bench = Bench(rig, clock, book, self._desk, stations, self._interlude)
        self._guard = Guard(self._bench)
        self._taking: Step | None = None
        self._stop_reason: str | None = None
        self._looked_at = self._reported_at = 0.0
        self._steering = Steering(self._bench, self._desk, self._guard)
        if not self._history.plan:
            steps = enumerate(rig.steps(), start=1)
            book.event("plan", steps=[asdict(Step(*step)) for step in steps])

    def stop(self, reason: str) -> None:
        """Safe to call from a signal handler or another thread."""
        self._stop_reason = reason

    def run(self) -> None:
        outcome, reason = "failed", ""
        try:
            while self._history.remaining or self._history.alarm:
                with suppress(_StepAbandoned):
                    self._take_a_step()
            outcome = "finished"
        except RunEnded as end:
            outcome, reason = end.outcome, end.reason
        except BaseException as error:
            reason = f"{type(error).__name__}: {error}"
            raise
        finally:
            self._guard.secure_for_good(f"the run has {outcome}")
            self._check_the_tail()
            self._book.event("ended", outcome=outcome, reason=reason)

    def _take_a_step(self) -> None:
        self._taking = None
        if self._history.alarm:
            self._book.progress("Held in the safe state. Readings are still logged")
            self._bench.tick()
            return
        step, self._bench.hurried = self._history.remaining[0], False
        place = f"{len(self._history.done) + 1} of {len(self._history.plan)}"
        self._book.event("step_started", step=step.id, values=step.values, place=place)
        self._taking = self._history.step
        self._method.take_point(self._bench, step)

    def _check_the_tail(self) -> None:
        """The readings since the last check get theirs too."""
        stations = self._bench.stations.values()
        wait([station.call(station.verify) for station in stations if station.is_connected])

    def _interlude(self) -> None:
        real = time.monotonic()
        if real - self._reported_at >= REPORT_INTERVAL:
            self._reported_at, journal = real, self._book.journal
            self._mailbox.report(trouble=journal.trouble, waiting=journal.waiting)
        if real - self._looked_at >= HEARTBEAT / 2:
            self._looked_at = real
            for ticket, command in self._mailbox.commands():
                if command["name"] == "stop":
                    self.stop("by the operator")
                else:
                    self._mailbox.reply(ticket, self._steering.obey(command))
        if self._stop_reason:
            raise RunEnded("stopped", self._stop_reason)
        if (danger := self._guard.danger()) and not self._history.alarm:
            self._guard.raise_alarm(danger)
        if self._history.step is not self._taking:
            raise _StepAbandoned
