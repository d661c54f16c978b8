import json
from importlib import resources

import pytest

from daq.cli import headless
from daq.cli.results import Outputs
from tests.daq.support import rows, short_rig, simulated, vaporlab, vaporlab_json

EXAMPLES = resources.files("daq") / "examples"


def test_fit_gives_the_published_boiling_point_of_bromine_trifluoride():
    result = vaporlab_json("fit", EXAMPLES / "brf3.csv", "--at", "100degC")
    assert result["normal_boiling_point"]["value"] == pytest.approx(398.8995, abs=0.01)
    assert result["at"][0]["pressure"]["value"] == pytest.approx(
        133.3224 * 10 ** (7.74853 - 1685.8 / 320.57), rel=3e-4
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["fit", "missing.csv"], "missing.csv"),
        (["fit", EXAMPLES / "brf3.csv", "--at", "100"], "--at: '100' has no unit"),
        (["reduce", "missing.db"], "There is no database"),
        (["demo", "--speed", "fast"], "positive number, or max"),
        (["demo", "boiling"], "Choose from"),
        (["demo"], "--headless"),
        (["demo", "--headless", "--db", "no/such/lab.db"], "does not exist"),
        (["run", "missing.toml"], "Cannot read missing.toml"),
    ],
)
def test_a_mistake_gets_status_2_and_its_fix(tmp_path, arguments, message):
    assert message in vaporlab(*arguments, cwd=tmp_path, status=2).stderr
    assert not list(tmp_path.iterdir())


def test_follow_prints_every_reading_once_with_the_keys_of_the_view(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(headless, "obey_signals", lambda recorder: None)
    job = simulated(tmp_path / "lab.db", short_rig(plan__pressures=["760mmHg"]))
    headless.record_here(job, follow=True, outputs=Outputs())
    keys = ["run_id", "seq", "time", "channel", "value", "unit", "quality"]
    printed = [json.loads(line) for line in capsys.readouterr().out.splitlines()]
    logged = rows(job.database, f"SELECT {', '.join(keys)} FROM readings ORDER BY seq")
    assert [tuple(line[key] for key in keys) for line in printed] == logged


def test_a_table_with_no_header_comes_from_standard_input():
    rows = "17.67 38.716\n47.25 57.000\n74.07 66.226\n"
    assert "--temperature-column" in vaporlab("fit", "-", input=rows, status=2).stderr
    options = "--pressure-column 1 --pressure-unit Torr --column temperature=2 --unit temperature=C"
    points = vaporlab_json("fit", "-", *options.split(), input=rows)["points"]
    assert points[1]["temperature"]["value"] == 330.15
