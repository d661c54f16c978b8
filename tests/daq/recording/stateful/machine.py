"""Hypothesis chooses what befalls a trial, and in which order."""

from collections import Counter
from contextlib import ExitStack
from unittest.mock import patch

from hypothesis import HealthCheck, Phase, seed, settings
from hypothesis import strategies as st
from hypothesis.internal.conjecture import providers
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    precondition,
    rule,
    run_state_machine_as_test,
)

from tests.daq.recording.stateful.apparatus import ON_THE_LINE
from tests.daq.recording.stateful.trial import Trial

STEPS = 14

one_of = st.sampled_from
which = st.integers(0, 11)
"""Counts round a rig's instruments."""
lasting = one_of([8.0, 1.0, 25.0, 70.0, 250.0, 1e6])
a_while = one_of([7.0, 0.3, 1.7, 4.1, 13.0, 22.0, 35.0])
recording = precondition(lambda self: self.trial.computer.is_recording)
# For what takes minutes, so that a sequence has one such at most.
early = precondition(lambda self: self.trial.now < 170)


class Machine(RuleBasedStateMachine):
    def __init__(self, setup, tally):
        super().__init__()
        self._setup, self._tally, self._stack = setup, tally, ExitStack()
        self.trial, self.story, self._has_failed = None, [], False

    def do(self, action, *arguments):
        """A failure carries its story, as lines that a plain test can repeat."""
        self.story.append(f"trial.{action}({', '.join(map(repr, arguments))})")
        try:
            getattr(self.trial, action)(*arguments)
        except Exception as error:
            self._has_failed = True
            error.add_note("\n    ".join(self.story))
            raise

    def _wired(self, number, names=None):
        names = list(names or self.trial.rig.wired)
        return names[number % len(names)]

    @initialize(chance=st.integers(1, 999), seconds=one_of([40, 0, 10, 25, 60, 90]))
    def begin(self, chance, seconds):
        self.story.append(f"with Trial({self._setup!r}, {chance}) as trial:")
        self.trial = self._stack.enter_context(Trial(self._setup, chance, self._tally))
        if self._setup.startswith("open"):
            self.do("wait", 3.0)
            self.do("steer", 0)
        self.do("work", seconds)

    def teardown(self):
        with self._stack:
            if self.trial and not self._has_failed:
                self.do("conclude")

    @rule(seconds=a_while)
    def work(self, seconds):
        self.do("work", seconds)

    @rule(seconds=one_of([3.0, 11.0, 30.0, 80.0]))
    def leave(self, seconds):
        self.do("wait", seconds)

    @precondition(lambda self: "by eye" in self._setup and self.trial.now < 100)
    @rule()
    def go_home(self):
        self.do("wait", 2400.0)

    @recording
    @early
    @rule(number=which, kind=one_of(["freeze", "silence"]))
    def overlook(self, number, kind):
        """A fault that lasts until it must have been found."""
        name = self._wired(number)
        self.do(*(["freeze", name] if kind == "freeze" else ["fault", name, kind]), 1e6)
        self.do("work", 170.0)

    @recording
    @rule(name=one_of(["hurry", "pause", "continue", "skip", "add", "change", "repeat"]))
    def command(self, name):
        self.do("command", name)

    @recording
    @precondition(lambda self: self._setup.startswith("open"))
    @rule(number=which, then=a_while, marks=st.booleans())
    def steer(self, number, then, marks):
        self.do("steer", number)
        self.do("work", then)
        if marks:
            self.mark(then)

    @recording
    @precondition(lambda self: self._setup.startswith(("open", "ebulliometry")))
    @rule(then=a_while)
    def mark(self, then):
        self.do("mark")
        self.do("work", then)

    @precondition(lambda self: self.trial.shown.prompt)
    @rule(mistake=one_of([1.2, 10.0, 0.1, 1.001]), insists=st.booleans())
    def mistype(self, mistake, insists):
        self.do("answer", mistake, insists)

    @recording
    @precondition(lambda self: self._setup == "transpiration, typed")
    @rule()
    def defer(self):
        self.do("put_a_mass_off")

    @precondition(lambda self: self.trial.operator.owed)
    @rule()
    def amend(self):
        self.do("amend")

    @recording
    @rule()
    def insist(self):
        self.do("insist")

    @rule(number=which, kind=one_of([*ON_THE_LINE[:-1], "overload"]), seconds=lasting, then=a_while)
    def fault(self, number, kind, seconds, then):
        self.do("fault", self._wired(number), kind, seconds)
        self.do("work", then)

    @rule(number=which, share=one_of([0.9, 0.3, 0.67, 1.4]), seconds=lasting, then=a_while)
    def slow_down(self, number, share, seconds, then):
        # Only replies within the timeout are promised to come out right, apart from a stray one.
        self.do("slow_down", self._wired(number), share, seconds if share < 1 else 3.0)
        self.do("work", then)

    @rule(number=which, seconds=lasting, then=a_while)
    def freeze(self, number, seconds, then):
        self.do("freeze", self._wired(number), seconds)
        self.do("work", then)

    @rule(number=which, action=one_of(["change_unit", "swap"]))
    def meddle(self, number, action):
        self.do(action, self._wired(number))

    @recording
    @early
    @rule(number=which, kind=one_of(["garbage", "silence", "replug"]))
    def flap(self, number, kind):
        self.do("flap", self._wired(number), kind)

    @precondition(lambda self: self.trial.rig.controllers)
    @rule(number=which, kind=one_of(["panel_setpoint", "panel_stop", "panel_start"]), then=a_while)
    def touch_a_panel(self, number, kind, then):
        self.do("fault", self._wired(number, self.trial.rig.controllers), kind)
        self.do("work", 3 * then)

    @precondition(lambda self: self.trial.rig.controllers)
    @rule(
        number=which,
        kind=one_of(["local_mode", "panel_limits", "warning", "zero_offset"]),
        seconds=lasting,
    )
    def hamper_a_controller(self, number, kind, seconds):
        self.do("fault", self._wired(number, self.trial.rig.controllers), kind, seconds)

    @rule(then=a_while)
    def run_away(self, then):
        self.do("run_away")
        self.do("work", then)

    @precondition(lambda self: self.trial.oracle.guard in self.trial.rig.wired)
    @rule(seconds=one_of([12.0, 70.0]), then=a_while)
    def overload_the_guard(self, seconds, then):
        self.do("fault", self.trial.oracle.guard, "overload", seconds)
        self.do("work", then)

    @recording
    @rule(number=which, first=a_while, seconds=one_of([14.0, 20.0]))
    def drop_out(self, number, first, seconds):
        """For long enough to leave a gap, and not to raise an alarm."""
        self.do("work", first)
        self.do("fault", self._wired(number), "garbage", seconds)
        self.do("work", 35.0)

    @rule(then=a_while)
    def mend(self, then):
        self.do("mend")
        self.do("work", then)

    @recording
    @rule(trouble=one_of(["database is locked", "database or disk is full"]), then=a_while)
    def break_the_disk(self, trouble, then):
        self.do("break_the_disk", trouble)
        self.do("work", then)

    @recording
    @rule(seconds=one_of([20.0, 600.0]))
    def sleep(self, seconds):
        self.do("sleep", seconds)

    @recording
    @rule(
        moment=one_of(["idle", "acted", "answered", "stop"]),
        seconds=one_of([5.0, 0.1, 100.0]),
        resumes=one_of([True, True, True, False]),
    )
    def interrupt(self, moment, seconds, resumes):
        if moment in ("acted", "answered"):
            self.do("await_a_prompt")
        self.do(*(["stop"] if moment == "stop" else ["kill", moment]))
        self.do("wait", seconds)
        if resumes:
            self.do("resume")

    @precondition(lambda self: self.trial.shown.status in ("interrupted", "stopped"))
    @rule()
    def resume(self):
        self.do("resume")


def explore(setup, sequences, chance, tally=None):
    """Raises at the first broken promise. Returns counts of what was exercised."""
    tally = Counter() if tally is None else tally
    chosen = settings(
        max_examples=sequences,
        stateful_step_count=STEPS,
        phases=[Phase.generate],
        deadline=None,
        database=None,
        derandomize=False,
        report_multiple_bugs=False,
        suppress_health_check=list(HealthCheck),
    )
    # Hypothesis also draws the constants of whatever modules are loaded: a seed would not repeat.
    providers.CONSTANTS_CACHE.cache.clear()
    with patch.object(providers, "_get_local_constants", providers.Constants):
        run_state_machine_as_test(seed(chance)(lambda: Machine(setup, tally)), settings=chosen)
    return tally
