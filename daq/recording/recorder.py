"""A run from its first step to its end, with the operator's commands in between."""

import time
from collections.abc import Callable
from dataclasses import asdict
from typing import Any

from daq.clock import HEARTBEAT, Clock
from daq.control import Mailbox
from daq.history import Step
from daq.methods import method_named
from daq.recording.bench import Bench
from daq.recording.desk import Attendant, Desk
from daq.recording.logbook import Logbook
from daq.recording.station import Station
from daq.rig.schema import Rig
from reduction.errors import InputError


class RunEnded(Exception):
    def __init__(self, outcome: str, reason: str) -> None:
        self.outcome, self.reason = outcome, reason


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
        self._stop_reason: str | None = None
        self._looked_at = 0.0
        self._commands: dict[str, Callable[..., dict[str, Any] | None]] = {
            "enter": self._enter,
            "defer": self._desk.defer,
            "stop": lambda: self.stop("by the operator"),
        }
        if not self._history.plan:
            steps = enumerate(self._method.steps(rig), start=1)
            book.event("plan", steps=[asdict(Step(*step)) for step in steps])

    def stop(self, reason: str) -> None:
        """Safe to call from a signal handler or another thread."""
        self._stop_reason = reason

    def run(self) -> str:
        """Follow the plan, and return how the run ended."""
        outcome, reason = "failed", ""
        try:
            while remaining := self._history.remaining:
                self._book.event("step_started", step=remaining[0].id)
                self._method.take_point(self._bench, remaining[0])
            outcome = "finished"
        except RunEnded as end:
            outcome, reason = end.outcome, end.reason
        except BaseException as error:
            reason = f"{type(error).__name__}: {error}"
            raise
        finally:
            self._book.event("ended", outcome=outcome, reason=reason)
        return outcome

    def _interlude(self) -> None:
        if time.monotonic() - self._looked_at >= HEARTBEAT / 2:
            self._looked_at = time.monotonic()
            journal = self._book.journal
            self._mailbox.report(trouble=journal.trouble, waiting=journal.waiting)
            for ticket, command in self._mailbox.commands():
                self._mailbox.reply(ticket, self._obey(command))
        if self._stop_reason:
            raise RunEnded("stopped", self._stop_reason)

    def _obey(self, command: dict[str, Any]) -> dict[str, Any]:
        name = command.pop("name")
        try:
            if name not in self._commands:
                raise InputError(f"This recorder does not know the command {name!r}.")
            reply = self._commands[name](**command) or {}
        except InputError as error:
            return {"error": str(error)}
        self._book.journal.commit()
        return reply

    def _enter(self, prompt: int, typed: dict[str, str], confirmed: bool) -> dict[str, Any]:
        return self._desk.answer(prompt, typed, confirmed, self._bench.present())
