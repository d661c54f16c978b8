"""The person at the bench, who does what the screen asks and remembers what was accepted."""

from daq.actions.amendments import amend
from daq.errors import OperationError
from daq.runs.mailbox import send
from daq.runs.marks import mark_prompts
from reduction.errors import InputError
from simulators import SimulationError
from tests.daq.recording.stateful.computer import RUN

_ROOM = 8.314 * 295  # J/mol
_REFUSED = object()


class Operator:
    def __init__(self, apparatus, database):
        self._apparatus, self._database = apparatus, database
        self.accepted = {}
        """By prompt: what the recorder said that it had saved."""
        self.truths = {}
        """By prompt: the true value behind a reading by eye."""
        self.owed = {}
        """By prompt: what should stand in place of a mistake, or of an entry that was put off."""
        self.marked = set()
        """The points that the recorder said that it had saved."""
        self.marked_truths = {}
        self.contents = [(0.0, [0.0, 0.0])]
        """From each time on, roughly the moles of each component that are in the cell."""
        self._filling = (0, 0.0)
        self._masses, self._answered = {}, set()

    def command(self, name, **arguments):
        """The reply. None if it is refused; `unsaved` in it if it was only carried out."""
        return self._tell(lambda: send(self._database, RUN, name, **arguments))

    def mark(self, rig):
        """The reply, with the true values behind what was typed."""
        simulated, prompts = self._apparatus.simulated, [] if rig.collects else mark_prompts(rig)
        typed = {p.instrument: simulated.operate(p.data() | {"task": "read"}) for p in prompts}
        truths = {name: simulated.true_value(name) for name in typed}
        if (reply := self.command("mark", typed=typed, confirmed=True)) is None:
            return None
        if "point" in reply:
            self.marked.add(reply["point"])
        for name, values in typed.items():
            self.marked_truths[tuple(values.values())] = truths[name]
        return reply | {"truths": truths}

    def truth_behind(self, entry):
        return self.marked_truths.get(tuple(entry.typed.values())) or self.truths[entry.prompt]

    def look_after_the_traps(self, state):
        """A trap is taken out as soon as its mass is asked for, whenever that is typed."""
        for prompt in state.prompts.values():
            if prompt.can_wait and self._key(prompt) not in self._masses:
                self._masses[self._key(prompt)] = self.owed[prompt.number] = self._operate(prompt)

    def forget_after(self, state):
        """Prompts that died with their recorder leave their numbers to others."""
        for known in (self.owed, self.truths):
            for number in known.keys() - state.prompts.keys():
                del known[number]
        self._answered.clear()

    def has_answered(self, prompt):
        """A screen goes on showing a prompt whose answer could not be saved."""
        return prompt.number in self._answered

    def carry_out(self, prompt):
        if prompt.can_wait:
            return self._masses[self._key(prompt)]
        typed = self._operate(prompt)
        if prompt.task == "read":
            self.truths[prompt.number] = self._apparatus.simulated.true_value(prompt.instrument)
        self._keep_the_books(prompt)
        return typed

    def answer(self, prompt, mistake=None, insists=False):
        """`mistake` is a factor on each number. Returns whether the truth went in."""
        right = self.carry_out(prompt)
        if right is _REFUSED:
            return False
        if mistake and right:
            wrong = {name: f"{float(text) * mistake:.6f}" for name, text in right.items()}
            if self._enter(prompt, wrong, insists):
                self.owed[prompt.number] = right
                return False
        if is_taken := self._enter(prompt, right, False) or self._enter(prompt, right, True):
            self.owed.pop(prompt.number, None)
        return is_taken

    def put_right(self, viewer):
        """Type what is owed. Returns the prompts for which that was accepted."""
        done = []
        for number, typed in list(self.owed.items()):
            prompt = viewer.state.prompts[number]
            reply = self._tell(lambda: amend(viewer, prompt, typed, "a slip", True))  # noqa: B023
            self._note(number, typed, reply)
            if reply and "unsaved" not in reply:
                done.append(number)
                del self.owed[number]
        return done

    def _enter(self, prompt, typed, confirmed):
        reply = self.command("enter", prompt=prompt.number, typed=typed, confirmed=confirmed)
        if reply is None or "doubts" in reply:
            return False
        self._note(prompt.number, typed, reply)
        self._answered.add(prompt.number)
        return True

    def _note(self, number, typed, reply):
        if reply and "unsaved" in reply:
            self.accepted.pop(number, None)
        elif reply:
            self.accepted[number] = typed

    def _tell(self, say):
        try:
            return say()
        except InputError:
            return None
        except OperationError as error:
            return {"unsaved": str(error)} if "NOT saved" in str(error) else None

    def _key(self, prompt):
        return prompt.number, prompt.step

    def _operate(self, prompt):
        try:
            return self._apparatus.simulated.operate(prompt.data())
        except SimulationError:  # such as a soap film with no gas
            return _REFUSED

    def _keep_the_books(self, prompt):
        rig, values, moles = self._apparatus.rig, prompt.values, list(self.contents[-1][1])
        if prompt.task == "fill_bulb":
            self._filling = values["component"], values["pressure"] * rig.bulb.volume.value / _ROOM
        elif prompt.task == "condense":
            moles[self._filling[0]] += self._filling[1]
            self._filling = 0, 0.0
        elif prompt.task == "add":
            moles[values["component"]] += values["volume"] / 24.3e-6  # of liquid fluorine
        elif prompt.task == "empty_cell":
            moles = [0.0, 0.0]
        self.contents.append((self._apparatus.scheduler.now, moles))
