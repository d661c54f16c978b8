"""An operator at a rig that has no wires, and so needs no simulator."""

from contextlib import contextmanager

import tomli_w

from daq import reduce_run
from daq.actions.jobs import Job
from daq.actions.marking import mark_now
from daq.actions.viewing import open_viewer
from daq.runs.mailbox import send
from tests.daq.support import eventually, recording


def typed(unit, **keys):
    return {"driver": "typed", "unit": unit, **keys}


def typed_rig(method="static", sample=None, tables=None, **instruments):
    usual = {"thermometer": typed("degC"), "manometer": typed("kPa")} if method == "static" else {}
    rig = {"method": method, "sample": sample or {"name": "x"}, "instruments": usual | instruments}
    return tomli_w.dumps(rig | (tables or {}))


class Hand:
    def __init__(self, viewer):
        self.viewer, self.database = viewer, viewer.log.path

    def send(self, name, **arguments):
        return send(self.database, 1, name, **arguments)

    def mark(self, words=None, confirmed=False, **more):
        return mark_now(self.viewer, (words or {}) | more, confirmed)

    def answer(self, task, **values):
        prompt = eventually(lambda: self.viewer.snapshot().prompt)
        assert task in (prompt.task, prompt.instrument), prompt
        assert "doubts" not in self.send(
            "enter", prompt=prompt.number, typed=values, confirmed=False
        )

    def until(self, words):
        eventually(lambda: (now := self.viewer.snapshot()).progress and words in now.progress.text)

    @property
    def points(self):
        return reduce_run(self.database).data["points"]


@contextmanager
def by_hand(folder, rig):
    with recording(Job(str(folder / "lab.db"), rig)), open_viewer(folder / "lab.db") as viewer:
        yield Hand(viewer)
