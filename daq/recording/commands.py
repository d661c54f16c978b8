"""The operator's commands to a running recorder. Each changes the run through its log alone."""

from collections.abc import Callable
from typing import Any

from daq.recording.bench import Bench
from daq.recording.prompts import Prompter
from daq.recording.safety import Guard
from daq.runs import events
from daq.runs.events import Step
from reduction.errors import InputError

_UNSAVED = "The recorder has it, but it is NOT saved yet; it will be once that is possible."


class CommandHandler:
    def __init__(self, bench: Bench, prompter: Prompter, guard: Guard) -> None:
        self._bench, self._prompter, self._guard = bench, prompter, guard
        self._run, self._state = bench.run, bench.run.state
        self._commands: dict[str, Callable[..., dict[str, Any] | str | None]] = {
            "enter": self._enter,
            "amend": prompter.amend,
            "defer": prompter.defer,
            "pause": self._pause,
            "continue": self._continue,
            "hurry": self._hurry,
            "skip": self._skip,
            "repeat": lambda: self._add(self._step().values),
            "add": self._add,
            "change": self._change,
        }

    def obey(self, command: dict[str, Any]) -> dict[str, Any]:
        """The reply, once what the command did is committed."""
        name = command.pop("name")
        try:
            if name not in self._commands:
                raise InputError(f"This recorder does not know the command {name!r}.")
            reply = self._commands[name](**command)
        except InputError as error:
            return {"error": str(error)}
        if not self._run.log.commit():
            return {"unsaved": f"{_UNSAVED} {self._run.log.trouble}"}
        return reply if isinstance(reply, dict) else {"said": reply}

    def _enter(self, prompt: int, typed: dict[str, str], confirmed: bool) -> dict[str, Any]:
        return self._prompter.answer(prompt, typed, confirmed, self._bench.present())

    def _pause(self) -> str:
        self._step()
        self._run.add(events.Paused())
        return "Paused. Readings are still logged, and setpoints stay as they are."

    def _continue(self) -> str:
        if self._state.alarm:
            if objection := self._guard.objection():
                asked = " Type a new reading first." if self._state.asking else ""
                raise InputError(f"The alarm still stands: {objection}.{asked}")
            self._guard.release()
        elif self._state.paused:
            self._run.add(events.Continued())
        return "The run continues."

    def _hurry(self) -> str:
        self._step()
        if (prompt := self._state.asking) and prompt.can_wait:
            self._prompter.defer(prompt.number)
            return "The entry is left for later."
        self._bench.hurry()
        if prompt or self._state.paused:
            first = "Answer the prompt" if prompt else "Continue the run"
            return f"{first}. The next wait is then cut short, and the point will be flagged."
        return "The wait is cut short, and the point will be flagged."

    def _skip(self) -> str:
        self._run.add(events.StepSkipped(step=self._step().id))
        return "Step skipped."

    def _add(self, values: dict[str, float]) -> str:
        plan, step = list(self._state.plan), self._state.step
        reached = [n for n, each in enumerate(plan) if each == step or each.id in self._state.done]
        plan.insert(max(reached, default=-1) + 1, Step(id=len(plan) + 1, values=values))
        self._replan(plan)
        return "The step comes next."

    def _change(self, values: dict[str, float]) -> str:
        step = self._step()
        if step.id in self._state.done:
            raise InputError("This step's point is already recorded. Add a step instead.")
        self._replan(
            [Step(id=step.id, values=values) if s == step else s for s in self._state.plan]
        )
        self._run.add(events.StepChanged(step=step.id))
        return "The step starts again."

    def _replan(self, plan: list[Step]) -> None:
        for step in plan:
            self._bench.rig.check_step(step.values)
        self._run.add(events.Planned(steps=plan))

    def _step(self) -> Step:
        if self._state.step is None:
            raise InputError("No step is under way.")
        return self._state.step
