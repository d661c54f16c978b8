"""Where prompts meet their answers."""

from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any, Protocol

from daq.recording.live_run import Logbook
from daq.rig.schema import Rig
from daq.runs.entries import appraise
from daq.runs.state import Entry, Prompt
from daq.store.log_writer import Journal
from drivers import Reading
from reduction.errors import InputError
from reduction.quantities.units import unit


class Attendant(Protocol):
    """Someone at the bench besides the user, such as a simulated operator."""

    def attend(self, prompt: Prompt) -> dict[str, str]:
        """Do what is asked, and say what is to be typed."""

    def types(self, prompt: Prompt) -> bool:
        """False if the typing is left to the user."""


class Desk:
    def __init__(self, rig: Rig, book: Logbook, attendant: Attendant | None) -> None:
        self._rig = rig
        self._book = book
        self._attendant = attendant

    @property
    def needs_the_user(self) -> bool:
        prompt = self._book.history.asking
        return prompt is not None and not (self._attendant and self._attendant.types(prompt))

    def post(self, prompt: Prompt, others: Mapping[str, float]) -> None:
        typed = self._attendant.attend(prompt) if self._attendant else {}
        typed = {name: text for name, text in typed.items() if name not in prompt.given}
        if self._attendant and self._attendant.types(prompt):
            self._book.event("prompt", **asdict(prompt))
            self.answer(prompt.number, typed, True, others)
        else:
            self._book.event("prompt", **asdict(replace(prompt, hint=typed)))

    def answer(
        self, number: int, typed: dict[str, str], confirmed: bool, others: Mapping[str, float]
    ) -> dict[str, Any]:
        prompt = self._open(number)
        entry = appraise(self._rig, prompt, typed, others)
        if entry.doubts and not confirmed:
            self._book.event("questioned", prompt=number, typed=typed, doubts=entry.doubts)
            return {"doubts": entry.doubts}
        log_entry(self._book.journal, prompt, entry)
        self._book.event("entry", **asdict(entry))
        return {"outcome": entry.outcome}

    def defer(self, prompt: int) -> None:
        if not self._open(prompt).can_wait:
            raise InputError("The run cannot go on without this answer.")
        self._book.event("deferred", prompt=prompt)

    def _open(self, number: int) -> Prompt:
        prompt = self._book.history.asking
        if prompt is None or prompt.number != number:
            raise InputError(f"Prompt {number} is no longer open, so this entry was not used.")
        return prompt


def log_entry(journal: Journal, prompt: Prompt, entry: Entry) -> None:
    """Each typed value is a reading too."""
    for field in prompt.fields:
        name = field["name"]
        native = unit(field["unit"], field["dimension"]).from_si(entry.values[name])
        reading = Reading(entry.typed[name].encode(), float(f"{native:.12g}"), field["unit"])
        journal.reading(f"{prompt.instrument or prompt.task}.{name}", reading)
