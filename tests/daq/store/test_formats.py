"""A database of each format, with its rig files, as its release wrote it. Never remake one."""

import gzip
from pathlib import Path

import pytest

from daq import read_channel, reduce_run
from daq.actions.saved_reductions import recompute
from daq.store.format import VERSION
from tests.daq.support import record, rows, short_rig


@pytest.fixture(params=range(1, VERSION + 1))
def database(request, tmp_path):
    packed = Path(__file__).with_name("formats") / f"{request.param}.db.gz"
    (tmp_path / "old.db").write_bytes(gzip.decompress(packed.read_bytes()))
    assert rows(tmp_path / "old.db", "PRAGMA user_version") == [(request.param,)]
    return tmp_path / "old.db"


@pytest.mark.parametrize(
    ("run", "result", "truth"),
    [
        (1, "normal_boiling_point", 398.90),
        (2, "reference.enthalpy", 60902 - 56.8 * 298.15),
        (3, "excess_gibbs", 8.314462618 * 182.33 * 0.38 / 4),
        (4, "solubilities.0.mole_fraction", 0.286),
    ],
)
def test_a_run_of_each_method_still_gives_its_papers_result(database, run, result, truth):
    found = reduce_run(database, run).data["budgets"][result]
    assert abs(found["value"] - truth) < 3 * found["u"] < 0.05 * truth


def test_it_takes_a_new_run_and_keeps_all_that_it_had(database):
    tables = ("runs", "readings", "events")
    before = [rows(database, f"SELECT * FROM {table}") for table in tables]
    record(database, short_rig(plan__pressures=["1bar"]))
    for table, kept in zip(tables, before, strict=True):
        assert rows(database, f"SELECT * FROM {table}")[: len(kept)] == kept
    saved = recompute(database, 1, 1)
    assert "not_reproduced" not in [warning.code for warning in saved.warnings]
    assert [point["used"] for point in saved.data["points"]] == [True, False, True, True, True]
    logged = rows(database, "SELECT value FROM readings WHERE run_id = 1 AND channel = 'barometer'")
    assert read_channel(database, "barometer", 1).value.tolist() == [value for (value,) in logged]
