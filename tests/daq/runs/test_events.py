import gzip
import json
from contextlib import closing

import pytest
from hypothesis import given
from hypothesis import strategies as st

from daq import reduce_run
from daq.runs import events
from daq.runs.events import decode
from daq.runs.overview import overview
from daq.store.log_reader import LogReader, list_runs
from daq.store.rows import EventRow
from drivers import Field
from reduction import InputError
from tests import paths
from tests.daq.support import rows


def add_row(database, kind, data):
    sql = "INSERT INTO events (run_id, seq, time, elapsed, kind, data) VALUES (1, 0, 0, 0, ?, ?)"
    rows(database, sql, kind, json.dumps(data))


def test_every_event_of_a_released_database_is_known_and_is_written_back_the_same(tmp_path):
    packed = paths.FORMATS / "1.db.gz"
    (database := tmp_path / "old.db").write_bytes(gzip.decompress(packed.read_bytes()))
    kinds = set()
    for run in list_runs(database):
        with closing(LogReader(database, run.id)) as log:
            for row in log.event_rows():
                event = decode(row).event
                assert event.kind == row.kind
                written = json.loads(json.dumps(event.data()))
                assert (written, list(written)) == (row.data, list(row.data))
                kinds.add(row.kind)
    assert {"point", "prompt", "entry", "charge", "dialog", "connected", "reduction"} <= kinds


def test_each_class_is_in_the_union_under_a_kind_of_its_own():
    classes = events.Note.__base__.__subclasses__()
    assert set(classes) == set(events.Event.__args__)
    assert len({each.kind for each in classes}) == len(classes)


@given(st.text(st.characters(categories=["L", "Cc", "Cs", "P"])))
def test_any_text_comes_back(text):
    text = json.loads(json.dumps(text))  # JSON joins two halves of a surrogate pair.
    entry = events.Entry(prompt=1, typed={text: text}, values={}, reason=text)
    assert decode(EventRow(0, 0, 0, "entry", json.loads(json.dumps(entry.data())))).event == entry


def test_a_kind_or_a_key_of_a_later_release_is_passed_over(finished):
    before = reduce_run(finished).to_json()
    add_row(finished, "not_yet_invented", {"size": 1})
    add_row(finished, "checked", {"instrument": "barometer", "more": 1})
    assert reduce_run(finished).to_json() == before


def test_a_damaged_event_is_named(finished):
    add_row(finished, "excluded", {"point": "the second"})
    with pytest.raises(InputError, match=r"Event \d+ of this database \(excluded\)"):
        reduce_run(finished)
    assert [run.state for run in overview(finished)] == ["damaged"]


def test_what_a_plug_in_gives_in_other_types_is_kept():
    field = Field("level", None, "length", "mm", low=0)
    for event in (
        events.Prompt(number=1, step=1, task="read", text="Read it", fields=[field]),
        events.Connected(instrument="gauge", port="COM1", identity=40213, settings={"on": True}),
    ):
        row = EventRow(0, 0, 0, event.kind, json.loads(json.dumps(event.data())))
        assert decode(row).event == event
    assert events.Connected(instrument="a", port="", identity=None, settings={1: "on"}).settings[1]
