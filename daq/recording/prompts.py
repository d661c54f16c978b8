"""Where prompts meet their answers."""

from collections.abc import Iterable, Mapping
from typing import Any, Protocol

from daq.recording.live_run import LiveRun
from daq.rig.schema import Rig
from daq.runs import events
from daq.runs.entries import appraise
from daq.runs.events import Entry, Prompt
from daq.store.log_writer import LogWriter
from drivers import Reading
from reduction.errors import InputError
from reduction.quantities.units import unit


class StandIn(Protocol):
    """Someone at the bench besides the user, such as a simulated operator."""

    def carry_out(self, prompt: Prompt) -> dict[str, str]:
        """Do what is asked, and say what is to be typed."""

    def types(self, prompt: Prompt) -> bool:
        """False if the typing is left to the user."""


class Prompter:
    def __init__(self, rig: Rig, run: LiveRun, stand_in: StandIn | None) -> None:
        self._rig = rig
        self._run = run
        self._stand_in = stand_in

    @property
    def needs_the_user(self) -> bool:
        prompt = self._run.state.asking
        return prompt is not None and not (self._stand_in and self._stand_in.types(prompt))

    def post(self, prompt: Prompt, others: Mapping[str, float]) -> None:
        typed = self._stand_in.carry_out(prompt) if self._stand_in else {}
        typed = {name: text for name, text in typed.items() if name not in prompt.given}
        if self._stand_in and self._stand_in.types(prompt):
            self._run.add(prompt)
            self.answer(prompt.number, typed, True, others)
        else:
            self._run.add(prompt.model_copy(update={"hint": typed}))

    def answer(
        self, number: int, typed: dict[str, str], confirmed: bool, others: Mapping[str, float]
    ) -> dict[str, Any]:
        prompt = self._open(number)
        entry = appraise(self._rig, prompt, typed, others)
        if entry.doubts and not confirmed:
            self._run.add(events.Questioned(prompt=number, typed=typed, doubts=entry.doubts))
            return {"doubts": entry.doubts}
        log_entry(self._run.log, prompt, entry)
        self._run.add(entry)
        return {"outcome": entry.outcome}

    def amend(self, entry: dict[str, Any], withdrawn: list[tuple[str, int]]) -> None:
        log_late_entry(self._run, Entry(**entry), withdrawn)

    def defer(self, prompt: int) -> None:
        if not self._open(prompt).can_wait:
            raise InputError("The run cannot go on without this answer.")
        self._run.add(events.Deferred(prompt=prompt))

    def _open(self, number: int) -> Prompt:
        prompt = self._run.state.asking
        if prompt is None or prompt.number != number:
            raise InputError(f"Prompt {number} is no longer open, so this entry was not used.")
        return prompt


def log_entry(log: LogWriter, prompt: Prompt, entry: Entry) -> None:
    """Each typed value is a reading too."""
    for field in prompt.fields:
        name = field.name
        native = unit(field.unit, field.dimension).from_si(entry.values[name])
        reading = Reading(entry.typed[name].encode(), float(f"{native:.12g}"), field.unit)
        log.reading(prompt.channel_of(name), reading)


def log_late_entry(run: LiveRun, entry: Entry, withdrawn: Iterable[tuple[str, int]]) -> None:
    """`withdrawn` are the channels and seqs of the readings that it replaces."""
    for channel, seq in withdrawn:
        run.log.withdraw(channel, seq)
    log_entry(run.log, run.state.prompts[entry.prompt], entry)
    run.add(entry)
