import json
import sqlite3
from contextlib import closing

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from daq import reduce_run
from daq.actions.viewing import open_viewer
from daq.methods.rig_files import parse_rig
from daq.runs import events as kinds
from daq.runs import viewer as viewing
from daq.runs.event_text import event_lines
from daq.runs.events import read_events
from daq.runs.overview import overview
from daq.runs.state import RunState
from daq.runs.thinning import REPEATED, thinned_events
from daq.store.log_reader import LogReader
from tests.daq.support import open_log_writer, rows, short_rig

RIG = parse_rig(short_rig())
INSERT = "INSERT INTO events VALUES (NULL, ?, ?, 0, ?, ?, ?)"
_WHO = {"instrument": st.sampled_from(["controller", "controller-2", "größe"])}
_TEXT = st.sampled_from(["a", "b", '"instead": true'])
_COUNT, _VALUE = st.integers(1, 3), st.sampled_from([None, 1.0, 2.0])
_OF_AN_INSTRUMENT = {
    kinds.Connected: {"port": _TEXT, "identity": _TEXT, "settings": st.just({"instead": True})},
    kinds.Checked: {},
    kinds.Dialog: {},
    kinds.Fault: {"message": _TEXT, "count": st.none() | _COUNT},
    kinds.Recovered: {"count": _COUNT},
    kinds.Flapping: {"message": _TEXT, "count": _COUNT},
    kinds.Calmed: {"count": _COUNT},
    kinds.SetpointTaken: {"value": _VALUE, "instead": st.booleans()},
    kinds.SetpointRefused: {"message": _TEXT},
    kinds.SetpointLost: {"message": _TEXT},
    kinds.Frozen: {"since": _COUNT, "value": st.just(1.0), "unit": _TEXT},
    kinds.Thawed: {},
}
EVENTS = st.one_of(
    *(st.builds(kind, **_WHO, **keys) for kind, keys in _OF_AN_INSTRUMENT.items()),
    st.builds(kinds.SafeStateOrdered, reason=_TEXT, setpoints=st.just({"controller": 1.0})),
    st.builds(kinds.AlarmRaised, message=_TEXT),
    st.just(kinds.Resumed(gap=1)),
    st.just(kinds.Continued()),
)


def test_every_kind_that_is_thinned_is_tried_here():
    assert {kind.kind for kind in _OF_AN_INSTRUMENT} >= REPEATED


@pytest.fixture(scope="module")
def database(tmp_path_factory):
    with open_log_writer(path := tmp_path_factory.mktemp("events") / "lab.db"):
        return path


@settings(max_examples=60, deadline=None)
@given(
    told=st.lists(st.tuples(EVENTS, st.sampled_from([1, 1, 1, 150])), max_size=40),
    ages=st.lists(st.integers(0, 45), max_size=4),
    tail=st.sampled_from([0, 3]),
)
@example(
    told=[
        (kinds.SetpointRefused(instrument="controller", message="no"), 1),
        (kinds.SetpointTaken(instrument="controller", value=1.0), 1),
        (kinds.SetpointTaken(instrument="controller", value=None, instead=True), 300),
    ],
    ages=[],
    tail=0,
)
def test_the_state_at_any_moment_is_that_of_folding_every_event(database, told, ages, tail):
    with closing(sqlite3.connect(database)) as connection, connection:
        connection.execute("PRAGMA synchronous = OFF")
        run = connection.execute(
            "INSERT INTO runs VALUES (NULL, 0, '', '', '', '', NULL)"
        ).lastrowid
        for age, (event, times) in enumerate(told):
            row = (age, age, event.kind, json.dumps(event.data()))
            connection.executemany(INSERT, [(run, *row), (1, *row)] * times)
    with LogReader(database, run) as log, pytest.MonkeyPatch.context() as patch:
        patch.setattr(viewing, "_NEAR", tail)
        every, viewer = read_events(log), viewing.Viewer(log, RIG)
        for age in (*ages, 99):
            last = viewer.snapshot(age).last_event
            known = [each for each in every if each.elapsed <= age]
            assert last == (known[-1].id if known else 0)
            thinned = thinned_events(log, last_id=last, whole_tail=tail)
            assert thinned[::-1][:tail] == known[::-1][:tail]
            assert facts(RunState(thinned)) == facts(viewer.state) == facts(RunState(known))


def facts(state):
    """An instrument that was only looked up is like one of which nothing is known."""
    blank = state.instruments.default_factory()
    known = {name: each for name, each in state.instruments.items() if each != blank}
    return {**vars(state), "instruments": known}


def test_a_flood_of_faults_is_not_loaded_and_changes_no_result(finished, monkeypatch):
    quiet, decoded = reduce_run(finished).to_json(), []
    [end] = rows(finished, "SELECT max(seq), max(elapsed) FROM events")
    faults = [json.dumps({"instrument": "barometer", "message": str(n)}) for n in range(20_000)]
    with closing(sqlite3.connect(finished)) as connection, connection:
        connection.executemany(INSERT, [(1, *end, "fault", data) for data in faults])
    validate = kinds.Fault.model_validate
    monkeypatch.setattr(kinds.Fault, "model_validate", lambda d: decoded.append(d) or validate(d))
    assert reduce_run(finished).to_json() == quiet
    assert overview(finished)[0].points == 6
    with open_viewer(finished) as viewer:
        viewer.snapshot()
        assert len(decoded) < 300
        latest = list(event_lines(viewer.rig, read_events(viewer.log)))[-2000:]
        assert viewer.recent_lines(2000) == latest
