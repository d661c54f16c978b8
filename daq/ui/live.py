"""A run as it is now, with the keys that steer it."""

from typing import Any, ClassVar

from textual.binding import Binding, BindingType

from daq.actions.amendments import annotate
from daq.actions.marking import describe_mark
from daq.runs.events import Note
from daq.runs.mailbox import request_stop, send
from daq.runs.viewer import Snapshot
from daq.store.log_reader import LogReader
from daq.ui.dashboard import Dashboard
from daq.ui.entry_form import choose_entry, entry_form
from daq.ui.form import Blank, Form, Typed
from daq.ui.mark_forms import mark_form, setpoint_form, typed_blanks
from daq.ui.menu import Menu
from reduction.errors import InputError
from reduction.quantities.units import parse_quantity

_NEED_A_RECORDER = ("pause", "command", "take", "add_step", "change_step", "stop", "skip")


class LiveScreen(Dashboard):
    VIEW = "LIVE"
    HELP_TEXT = "The run as its recorder has committed it. Leaving this screen does not stop it."
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("e", "enter", "Entry", tooltip="Answer the prompt, or amend an earlier entry"),
        Binding("p", "pause", "Pause", tooltip="Pause or continue, after an alarm too"),
        Binding("t", "take", "Take now", tooltip="Mark a point; in a step, take it now, flagged"),
        Binding("z", "command('zero')", "Check the gauges' zero", show=False),
        Binding("s", "skip", "Skip this step", show=False),
        Binding("r", "command('repeat')", "Repeat this step afterwards", show=False),
        Binding("a", "add_step", "Add a step", show=False),
        Binding("v", "change_step", "Give a setpoint, or change this step's", show=False),
        Binding("n", "note", "Note", tooltip="Add a note to the log"),
        Binding("x", "stop", "Stop", tooltip="Bring the safe state and stop the run"),
        Binding("q,escape", "back", "Detach", key_display="q", tooltip="Detach: the run goes on"),
    ]
    _prompted: Form | None = None

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return self.feed.now.is_live or action not in _NEED_A_RECORDER

    def react(self, before: Snapshot | None, now: Snapshot) -> None:
        if before and before.is_live != now.is_live:
            self.refresh_bindings()
        if set(now.alerts) - set(before.alerts if before else ()) and now.status != "recording":
            self.app.bell()
        if now.prompt == (before and before.prompt):
            return
        if self._prompted:
            self._prompted.close()
        if now.prompt and self.is_active:
            self.action_enter()
        elif now.prompt:
            self.tell(f"{now.prompt.text}: press e on the live screen.")

    def action_enter(self) -> None:
        feed = self.feed
        if feed.now.prompt:
            self._prompted = entry_form(feed.viewer, feed.now.prompt, lambda: feed.now.present)
            self.app.push_screen(self._prompted)
        else:
            prompts = [p for p in reversed(feed.viewer.state.prompts.values()) if p.fields]
            choose_entry(self, feed.viewer, prompts)

    def action_pause(self) -> None:
        self.action_command("pause" if self.feed.now.status == "recording" else "continue")

    def action_command(self, name: str) -> None:
        self.in_background(lambda: self._send(name), lambda reply: self.tell(reply["said"]))

    def action_take(self) -> None:
        viewer = self.feed.viewer
        if viewer.state.step or viewer.state.remaining:
            self.action_command("hurry")
        elif typed_blanks(viewer) and not viewer.rig.why_no_marks():
            self.app.push_screen(mark_form(viewer, self.tell))
        else:
            self.in_background(lambda: describe_mark(self._send("mark")), self.tell)

    def action_skip(self) -> None:
        choices = [("No", lambda: None), ("Yes, skip it", lambda: self.action_command("skip"))]
        what = f"the step at {self.feed.now.step}" if self.feed.now.step else "what is under way"
        self.app.push_screen(Menu(f"Skip {what}?", choices))

    def action_stop(self) -> None:
        def stop() -> None:
            self.in_background(lambda: request_stop(self.feed.database, self.feed.run.id))

        choices = [
            ("No, go on recording", lambda: None),
            ("Yes, bring the safe state and stop", stop),
        ]
        self.app.push_screen(Menu("Stop this run?", choices))

    def action_add_step(self) -> None:
        self._ask_for_a_step("Add a step, to come next", "add")

    def action_change_step(self) -> None:
        viewer = self.feed.viewer
        if viewer.state.remaining or not viewer.rig.is_open:
            self._ask_for_a_step("Change this step, and start it again", "change")
        elif viewer.rig.controllers:
            self.app.push_screen(setpoint_form(viewer, self.tell))
        else:
            self.tell("No instrument of this rig takes a setpoint.")

    def action_note(self) -> None:
        def submit(typed: Typed, _: bool) -> None:
            if not typed["text"].strip():
                raise InputError("The note is empty.")
            with LogReader(self.feed.database, self.feed.run.id) as log:
                annotate(log, Note(text=typed["text"]))

        self.app.push_screen(Form("Add a note", [Blank("text", "Note")], submit))

    def _ask_for_a_step(self, title: str, command: str) -> None:
        rig, state = self.feed.viewer.rig, self.feed.viewer.state
        like = next((s.values for s in (state.step, *state.plan[-1:]) if s and s.values), {})
        units = {key: rig.units.of(rig.step_dimensions[key]) for key in like or rig.plain_step}
        if not units:
            self.tell("This run has no steps.")
            return
        blanks = [
            Blank(
                key,
                key.replace("_", " ").capitalize(),
                unit.symbol,
                f"{unit.from_si(like[key]):.6g}" if like else "",
            )
            for key, unit in units.items()
        ]

        def submit(typed: Typed, _: bool) -> None:
            values = {
                key: parse_quantity(
                    typed[key].replace(",", "."), unit.dimension, default_unit=unit.symbol
                ).value
                for key, unit in units.items()
            }
            self._send(command, values=values)

        self.app.push_screen(Form(title, blanks, submit))

    def _send(self, name: str, **arguments: Any) -> dict[str, Any]:
        return send(self.feed.database, self.feed.run.id, name, **arguments)
