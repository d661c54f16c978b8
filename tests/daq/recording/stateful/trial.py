"""One run on one rig, and all that may befall it. Each public method is something that happens."""

import shutil
from collections import Counter
from contextlib import suppress
from itertools import pairwise

from daq.actions.recovering import recover_before_resuming
from daq.actions.viewing import open_viewer
from daq.runs.events import read_events
from daq.runs.mailbox import request_stop
from daq.runs.state import RunState
from daq.store.log_reader import LogReader
from simulators import SimulationError
from tests.daq.recording.stateful.apparatus import Apparatus
from tests.daq.recording.stateful.audit import audit_points, audit_readings
from tests.daq.recording.stateful.computer import RUN, Computer
from tests.daq.recording.stateful.operator import Operator
from tests.daq.recording.stateful.oracle import READ_BACK, Oracle
from tests.daq.recording.stateful.rigs import SETUPS

LOOKS = 6  # at the least, in any long wait
REACTION = 3.0  # s: the operator's, on the quickest rig


class Trial:
    def __init__(self, setup, seed=1, tally=None):
        self.tally = Counter() if tally is None else tally
        self._setup = SETUPS[setup]
        self.rig = self._setup.rig
        self._slowness = max(self.rig.equilibrium.window / 20, 1)
        self.computer = Computer()
        self.apparatus = Apparatus(self.rig, seed, self.computer.scheduler)
        self.operator = Operator(self.apparatus, self.computer.database)
        self.oracle = Oracle(self.apparatus, self.computer, self.tally)
        self.viewer = self.shown = None
        self._is_in_danger = False

    def __enter__(self):
        try:
            self.resume()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        self.tally["simulated seconds"] += round(self.now)
        if self.viewer:
            self.viewer.log.close()
        self.computer.close()

    @property
    def now(self):
        return self.computer.scheduler.now

    # Time

    def wait(self, seconds):
        """Nobody is at the bench."""
        end, glance = self.now + seconds, max(seconds / LOOKS, 10.0)
        while self.now < end:
            self.computer.scheduler.wait(min(self.now + glance, end))
            self._look()

    def work(self, seconds, until=lambda: False):
        """The operator answers each prompt. Returns whether `until` came true."""
        end = self.now + seconds * self._slowness
        while not until() and self.now < end and self.computer.is_recording:
            if not (self.shown.prompt and self.answer()):
                self.wait(REACTION * self._slowness)
        return until()

    def sleep(self, seconds):
        """The computer is suspended."""
        self.wait(4)
        self.computer.scheduler.now += seconds
        self.oracle.wake()
        self.wait(3)
        if self.shown.is_live:
            is_shown = any("stood still" in alert for alert in self.shown.alerts)
            self.oracle.holds("a pause of the recorder is shown", is_shown, self.shown)

    # The operator

    def answer(self, mistake=None, insists=False):
        is_true = self._answer(mistake, insists)
        self._look()
        return is_true

    def command(self, name):
        """One that needs no arguments, or has obvious ones."""
        arguments, asked_at, state = {}, self.now, self.viewer.state
        if name in ("add", "change"):
            arguments["values"] = self._setup.first_state | self._setup.other_step
        elif name == "defer":
            arguments["prompt"] = len(state.prompts)
        reply = self.operator.command(name, **arguments)
        if reply is not None:
            self.tally[f"command: {name}"] += 1
            self.oracle.commanded_at = self.now
            if name == "continue":
                self.oracle.note_continued(asked_at)
        self._look()
        return reply

    def steer(self, number):
        """Give each controller its setpoint by hand."""
        states = self._setup.states
        for key, value in states[number % len(states)].items():
            if self.operator.command("set", instrument=self.rig.controller_of(key), value=value):
                self.tally["command: set"] += 1
                self.oracle.commanded_at = self.now
        self._look()

    def mark(self):
        """A point; or the start or the end of a collection."""
        asked_at, reply = self.now, self.operator.mark(self.rig)
        if reply is not None:
            self.tally["command: mark"] += 1
            self.oracle.commanded_at = self.now
            if self.oracle.guard not in self.rig.wired:
                self.oracle.note_typed(asked_at, reply["truths"].get(self.oracle.guard))
        self._look()

    def await_a_prompt(self):
        self.work(30, lambda: self.shown.prompt)

    def put_a_mass_off(self):
        if self.work(60, lambda: self.shown.prompt and self.shown.prompt.can_wait):
            self.command("defer")

    def amend(self):
        """Type what was put off, and correct what was mistyped."""
        for number in self.operator.put_right(self.viewer):
            self._look()
            prompt, typed = self.viewer.state.prompts[number], self.operator.accepted[number]
            for name, text in typed.items():
                readings = self.viewer.log.readings(channel=prompt.channel_of(name))
                is_there = any(r.raw == text.encode() and r.quality == "good" for r in readings)
                self.oracle.holds("an amended entry is among the readings", is_there, prompt)

    def insist(self):
        """Take now, again and again, whatever is wrong with the instruments."""
        self.mend_the_disk()
        done = self.shown.steps_done

        def is_over():
            shown = self.shown
            is_held = not shown.step and not shown.prompt  # by its guards, or by its end
            return shown.steps_done > done or shown.status != "recording" or is_held

        for _ in range(60):
            if is_over():
                break
            if not self.shown.prompt:
                self.command("hurry")
            elif not self.answer() and self.shown.prompt:
                return  # It asks for what cannot be done.
            self.work(6, is_over)
        self.oracle.holds("take now gives a point", is_over(), self.shown)

    def stop(self):
        if self.computer.is_recording:
            request_stop(self.computer.database, RUN)
            self.tally["command: stop"] += 1
            self.computer.clock.nudge()
            self.computer.scheduler.wait(self.now + 900, lambda: not self.computer.is_recording)
            self.oracle.holds("stop ends the run", not self.computer.is_recording, self.shown)
            self._look()

    # The apparatus

    def fault(self, name, kind, seconds=0.0, value=None):
        # The emulated meter has a valve, which a power cut would shut with nobody to open it.
        is_meter = self.rig.wired[name].driver == "alicat" and name not in self.rig.controllers
        if kind == "power_cut" and is_meter:
            kind = "silence"
        if kind in self.apparatus.simulated.faulty(name).possible_faults:
            self.tally[f"fault: {kind}"] += 1
            self.apparatus.inject(name, kind, seconds, value)

    def slow_down(self, name, share, seconds):
        """Each reply takes that share of its timeout."""
        self.fault(name, "slow_reply", seconds, share * self.rig.wired[name].wire().timeout)

    def freeze(self, name, seconds):
        """Only a channel that has been seen to scatter can be known to be frozen."""
        last = self.viewer.log.readings(max(self.shown.seq - 300, 1), channel=name)
        values = [reading.value for reading in last if reading.quality == "good"][-30:]
        jumps = [b - a for a, b in pairwise(values)]
        swings = sum(a * b < 0 for a, b in pairwise(jumps))
        is_lively = len(set(values)) >= 0.9 * len(values) and swings >= 12
        if is_lively and self.rig.wired[name].dimension != "mass":
            self.fault(name, "freeze", seconds)

    def change_unit(self, name):
        """Once, since a change that is undone between two checks goes unseen."""
        if not self.apparatus.faults_of([name], 0, self.now, ["unit_change"]):
            self.fault(name, "unit_change")

    def swap(self, name):
        """For long enough that a check must fall within it."""
        names, spec = self.apparatus.on_the_port_of(name), self.rig.wired[name]
        is_heard = not self.apparatus.faults_of(names, self.now - 60, self.now)
        if is_heard and self.computer.is_recording and not self.computer.disk_trouble:
            self.fault(name, "other_instrument", READ_BACK + min(spec.interval, 60))
            self.wait(READ_BACK + min(spec.interval, 60))

    def flap(self, name, kind):
        """The same fault, time after time. The later ones must add next to no events."""
        if (period := 4 * self.rig.wired[name].interval) > 30:
            return
        counts = []
        for _ in range(2):
            for _ in range(10):
                self.fault(name, kind, period / 3)
                self.computer.scheduler.sleep(period)
            self._look()
            rows = self.viewer.log.event_rows()
            counts.append(sum(row.data.get("instrument") == name for row in rows))
        if self.computer.is_recording and not self.computer.disk_trouble:
            later = [row.kind for row in rows if row.data.get("instrument") == name][counts[0] :]
            self.oracle.holds("repeats of a fault are counted", len(later) <= 14, later)

    def run_away(self):
        """The apparatus leaves its limits, whatever its controllers were told."""
        task, values = self._setup.danger
        self.apparatus.simulated.operate({"task": task, "values": values})
        self._is_in_danger = True

    def mend(self):
        """Every fault ends, and the operator continues the run if it lets them."""
        self.apparatus.clear()
        if self._is_in_danger or self.shown.status == "alarm":
            (task, [key]), self._is_in_danger = self._setup.danger, False
            value = self._setup.first_state[key]
            if name := self.rig.controller_of(key):
                state = self.apparatus.simulated.control_state(name)
                value = state.setpoint if state.is_running else value
            # A panel may have been set beyond what the apparatus can reach.
            with suppress(SimulationError):
                self.apparatus.simulated.operate({"task": task, "values": {key: value}})
        self.mend_the_disk()
        self.work(9)
        if self.shown.status in ("alarm", "paused"):
            self.command("continue")

    # The computer

    def break_the_disk(self, trouble):
        self.computer.disk_trouble = trouble
        self.tally["disk troubles"] += 1

    def mend_the_disk(self):
        if self.computer.disk_trouble:
            self.computer.disk_trouble = None
            self.wait(2.5)

    def kill(self, moment="idle"):
        """Or "acted": a prompt is done but not answered. Or "answered": just after the answer."""
        if not self.computer.is_recording:
            return
        was_held = self.shown.status == "alarm" and not self.shown.store_trouble
        if self._open_prompt and moment == "acted":
            self.operator.carry_out(self.shown.prompt)
        elif moment == "answered" and self._answer():
            was_held = False  # A guard's reading may end the alarm of a resumed run.
        alone = shutil.copyfile(self.computer.database, self.computer.folder / "alone.db")
        self.computer.kill()
        self.tally["kills"] += 1
        self._look()
        self._check_what_is_saved(was_held, alone)

    def resume(self):
        if self.computer.is_recording:
            return
        if self.viewer:
            self._recover()
            if self.shown.status == "finished":
                return
        self.oracle.begin_a_life(bool(self.viewer and self.viewer.state.prompts))
        if self.computer.start(self.rig, self._setup.text, self.apparatus.open_transport):
            self.tally["resumes"] += bool(self.viewer)
            self.viewer = self.viewer or open_viewer(self.computer.database)
            self.operator.forget_after(self.viewer.state)
        else:
            self.oracle.lives.pop()
            is_excused = self.apparatus.faults_of(self.rig.wired, self.now - 120, self.now)
            complaint = self.computer.complaint or self.computer.crash
            self.oracle.holds("a run can be resumed", is_excused, complaint)
        self.wait(0.5)

    # The end

    def conclude(self):
        """With nothing wrong and a willing operator, the run goes on. Then its log is audited."""
        done = len(self.viewer.state.points)

        def has_gone_on():
            return len(self.viewer.state.points) > done or self.shown.status == "finished"

        for _ in range(30):
            self.mend()
            self.resume()
            if self._setup.states and not self.viewer.state.remaining:
                self.steer(0)
                self.work(25)
                self.mark()
            if self.work(30, has_gone_on):
                break
            if not self.computer.is_recording:
                self.wait(30)
        self.oracle.holds("nothing is stuck", has_gone_on(), self.shown)
        self.stop()
        self._recover()
        self.amend()
        self._look()
        self._check_the_entries()
        audit_readings(self.oracle, self.apparatus, self.viewer.log)
        audit_points(self.oracle, self.apparatus, self.operator, self.viewer, self.tally)
        self.tally["sequences"] += 1

    def _recover(self):
        self.computer.disk_trouble = None
        self.tally["recoveries"] += bool(recover_before_resuming(self.computer.database, RUN))
        self._look()

    def _look(self):
        self.computer.flush()
        if self.computer.disk_trouble and not self.shown.store_trouble:
            # A real recorder would have tried earlier, and have reported it by now.
            self.computer.scheduler.sleep(0.5)
            self.computer.clock.nudge()
            self.computer.scheduler.sleep(0.2)
            self.computer.flush()
        self.shown = self.viewer.snapshot()
        self.operator.look_after_the_traps(self.viewer.state)
        self.oracle.check(self.shown)

    @property
    def _open_prompt(self):
        """Nothing is done for a screen that says that it is out of date."""
        prompt = None if self.shown.store_trouble else self.shown.prompt
        return None if prompt and self.operator.has_answered(prompt) else prompt

    def _answer(self, mistake=None, insists=False):
        if not (prompt := self._open_prompt):
            return False
        asked_at = self.now
        is_true = self.operator.answer(prompt, mistake, insists)
        self.tally["entries"] += 1
        if prompt.instrument == self.oracle.guard and (is_true or mistake):
            truth = self.operator.truths[prompt.number]
            self.oracle.note_typed(asked_at, truth if is_true else None)
        return is_true

    def _check_the_entries(self):
        is_saved = self.operator.marked <= self.viewer.state.points.keys()
        self.oracle.holds("a point that was marked is saved", is_saved, self.operator.marked)
        entries = self.viewer.state.entries
        for number, typed in self.operator.accepted.items():
            is_kept = number in entries and entries[number].typed == typed
            self.oracle.holds("what was accepted is saved", is_kept, number, typed)

    def _check_what_is_saved(self, was_held, alone):
        self._check_the_entries()
        if was_held:
            is_shown = any("ALARM" in alert for alert in self.shown.alerts)
            self.oracle.holds("an alarm survives a kill", is_shown, self.shown)
        if not self.computer.disk_trouble:
            with LogReader(alone) as log:
                points, end = RunState(read_events(log)).points, log.end()
            is_whole = points.keys() == self.viewer.state.points.keys()
            is_recent = end.seq >= self.viewer.log.seq_at(self.shown.elapsed - 60)
            self.oracle.holds("the file alone holds the run", is_whole and is_recent, end)
        for file in self.computer.folder.glob("alone.db*"):
            file.unlink()
