import json
import shlex
import socket

import pytest

from daq import reduce_run
from daq.actions.viewing import open_viewer
from daq.methods import example_rig
from daq.runs.mailbox import send
from reduction import InputError
from tests.daq.support import (
    events,
    eventually,
    recording,
    rig_text,
    rows,
    short_rig,
    simulated,
    started,
    vaporlab,
)


def test_an_implausible_entry_is_questioned_before_it_is_accepted(tmp_path):
    database = tmp_path / "lab.db"
    with recording(simulated(database, short_rig(), manual=True)), open_viewer(database) as viewer:
        prompt = eventually(lambda: viewer.snapshot().prompt)

        def enter(confirmed=False, number=prompt.number, **changes):
            typed = {**prompt.hint, **changes}
            return send(database, 1, "enter", prompt=number, typed=typed, confirmed=confirmed)

        slip = str(float(prompt.hint["sample_top"]) + 10)
        assert "where about 100 mmHg was expected" in enter(sample_top=slip)["doubts"][0]
        with pytest.raises(InputError, match="sample_top: 'abc' does not start with a number"):
            enter(sample_top="abc")
        with pytest.raises(InputError, match="no longer open"):
            enter(number=prompt.number - 1)
        assert viewer.snapshot().prompt == prompt
        assert "doubts" not in enter(confirmed=True, sample_top=slip.replace(".", ","))
        eventually(lambda: events(database, "point"))
    assert events(database, "questioned")[0]["typed"]["sample_top"] == slip
    assert rows(database, "SELECT value, unit FROM readings WHERE channel LIKE '%sample_top'") == [
        (pytest.approx(float(slip)), "mm")
    ]
    assert reduce_run(database).data["points"][0]["flags"] == ["questioned"]


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


@pytest.mark.slow
def test_a_rig_from_init_records_in_real_time_against_simulate_with_enter(tmp_path):
    vaporlab("init", "ebulliometry", cwd=tmp_path)
    assert "exists" in vaporlab("init", "ebulliometry", cwd=tmp_path, status=2).stderr
    assert (tmp_path / "rig.toml").read_text("utf-8") == example_rig("ebulliometry")
    (tmp_path / "rig.toml").write_text(
        rig_text(
            plan__pressures=["300mmHg", "760mmHg"],
            equilibrium={"window": "1s", "drift": "0.3K/min", "scatter": "10mK"},
            instruments__thermometer__port=f"TCPIP::127.0.0.1::{free_port()}::SOCKET",
            instruments__thermometer__interval="0.1s",
            instruments__thermometer__calibration__current="1mA",
            instruments__barometer__port=f"socket://127.0.0.1:{free_port()}",
            instruments__barometer__interval="0.2s",
        )
    )
    assert (
        "Nothing was recorded"
        in vaporlab("run", "rig.toml", "--headless", cwd=tmp_path, status=1).stderr
    )
    with started("simulate", "rig.toml", "--manual", "--speed", "300", cwd=tmp_path) as simulator:
        said = iter(simulator.stdout)
        next(line for line in said if "Ctrl+C" in line)
        with started("run", "rig.toml", "--headless", "--json", cwd=tmp_path) as recorder:
            for _ in range(2):
                command = shlex.split(next(line for line in said if "vaporlab enter" in line))
                assert "Accepted: " in vaporlab(*command[1:], cwd=tmp_path).stdout
            points = json.load(recorder.stdout)["points"]
    # The paper's equation at 300 and 760 mmHg; the manostat is set to within about 1 %.
    assert [p["temperature"]["value"] for p in points] == pytest.approx([372.38, 398.90], abs=0.4)
