import math
import tomllib
from dataclasses import replace

import pytest

from daq import Settings, reduce_run
from daq.actions.recorder_process import recorder_for
from daq.export import export
from daq.methods.rig_files import parse_rig
from daq.recording.bench import Bench
from reduction import InputError, vle_table
from tests.daq.support import events, record, rig_text, simulated, vaporlab_json

EQUIMOLAR = 8.314462618 * 182.33 * 0.3800 / 4  # J/mol, from the paper's A
QUICK = {"equilibrium__window": "40s", "simulation__lag": "1s"}
N2O = {"name": "N2O", "bulb_virial": "-135cm3/mol"}


def rig(*charges, **changes):
    plan = (
        {"plan__charges": [[f"{n}mmol" for n in charge] for charge in charges]} if charges else {}
    )
    return rig_text("static", **QUICK, **plan, **changes)


def assert_recovers(energy):
    assert energy["u"] < 3
    assert abs(energy["value"] - EQUIMOLAR) < 3 * energy["u"]


@pytest.mark.slow
def test_the_demo_recovers_the_equimolar_energy_and_its_exports_reduce_again(tmp_path):
    result = vaporlab_json("demo", "static", "--headless", "--speed", "max", cwd=tmp_path)
    assert_recovers(result["excess_gibbs"])
    assert list(
        reduce_run(tmp_path / "demo.db", settings=Settings(terms=2)).data["equation"]["parameters"]
    ) == ["A", "B"]
    with pytest.raises(InputError, match="--model does not apply"):
        reduce_run(tmp_path / "demo.db", settings=Settings(model="cox"))
    swapped = tomllib.loads(rig())["components"][::-1]
    with pytest.raises(InputError, match="their order"):
        reduce_run(tmp_path / "demo.db", settings=Settings(rig=rig(components=swapped)))
    for name in ("points.xml", "points.csv"):
        again = vle_table(
            export(tmp_path / "demo.db", 1, "points", tmp_path / name), components=["HCl", "N2O"]
        )
        assert again.data["excess_gibbs"]["value"] == pytest.approx(EQUIMOLAR, abs=0.5)


@pytest.mark.parametrize("seed", [2, 3, 4])
@pytest.mark.slow
def test_other_seeds_recover_it_too(tmp_path, seed):
    database = record(tmp_path / "lab.db", rig(), seed=seed)
    assert_recovers(reduce_run(database).data["excess_gibbs"])


def test_the_vapor_space_is_allowed_for_with_a_weighed_component(tmp_path):
    """With a quarter of the moles in the vapor, the overall composition would miss by far."""
    given = {
        "liquid_volume": "30.413cm3/mol",
        "second_virial": "-416cm3/mol",
        "vapor_pressure": "72.134kPa",
    }
    hcl = {
        "name": "HCl",
        "molar_mass": "36.461g/mol",
        "source": "weighed",
        "repeatability": "0.01mg",
        **given,
    }
    n2o = {
        **N2O,
        "liquid_volume": "35.487cm3/mol",
        "second_virial": "-418cm3/mol",
        "vapor_pressure": "87.875kPa",
    }
    text = rig(
        (8, 2),
        (8, 4),
        (8, 8),
        (8, 50),
        components=[hcl, n2o],
        cell__dead_volume="70cm3",
        simulation__exact=True,
    )
    data = reduce_run(record(tmp_path / "lab.db", text)).data
    first = data["points"][0]
    assert first["vapor_share"] > 0.2
    assert (
        first["x"][0]
        > first["amounts"][0]["value"] / sum(q["value"] for q in first["amounts"]) + 0.01
    )
    assert [q["value"] for q in data["equation"]["parameters"].values()] == pytest.approx(
        [0.38, 0.035, 0.0774], abs=1e-3
    )


def test_a_dose_that_was_broken_off_makes_the_resumed_run_start_the_cell_afresh(
    tmp_path, monkeypatch
):
    job, ask = (
        simulated(tmp_path / "lab.db", rig((0, 25), (12, 25), (25, 0), simulation__exact=True)),
        Bench.ask,
    )
    with recorder_for(job) as recorder, monkeypatch.context() as patch:

        def interrupted(bench, task, text, **details):
            number = ask(bench, task, text, **details)
            if task == "condense" and "HCl" in text:
                recorder.stop("between the dose and its second reading")
            return number

        patch.setattr(Bench, "ask", interrupted)
        recorder.run()
    with recorder_for(replace(job, resume=1)) as recorder:
        recorder.run()
    assert [
        prompt["step"]
        for prompt in events(job.database, "prompt")
        if prompt["task"] == "empty_cell"
    ] == [1, 2, 3]
    data = reduce_run(job.database, settings=Settings(terms=1)).data
    assert data["excess_gibbs"]["value"] == pytest.approx(EQUIMOLAR, abs=3)


def test_a_pure_substance_gives_its_curve(tmp_path):
    temperatures = [f"{t}K" for t in (183, 185, 187, 189)]
    text = rig(components=None, pairs=None, plan={"temperatures": temperatures}, sample__name="N2O")
    data = reduce_run(
        record(tmp_path / "lab.db", text), settings=Settings("clausius-clapeyron")
    ).data
    boiling = 1 / (1 / 182.33 - 8.314462618 * math.log(101.325 / 87.875) / 16.9e3)
    assert data["normal_boiling_point"]["value"] == pytest.approx(boiling, abs=0.01)


@pytest.mark.parametrize(("impurity", "is_constant"), [("0ppm", True), ("100ppm", False)])
def test_an_impurity_shows_during_melting(tmp_path, impurity, is_constant):
    shares = ["10%", "20%", "40%", "60%", "80%"]
    text = rig(
        (25,), components=[N2O], pairs=None, plan__melted=shares, simulation__impurity=impurity
    )
    data = reduce_run(record(tmp_path / "lab.db", text)).data
    assert data["is_constant"] is is_constant
    pressure = data["triple_point"]["pressure"]
    assert abs(pressure["value"] - 87875) < 3 * pressure["u"] < 30


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"plan__charges": [["1mmol"]]}, "give 2 amounts"),
        ({"plan__charges": [["0mmol", "9mmol"], ["1mmol", "9mmol"]]}, "one of pure HCl"),
        ({"plan__temperatures": ["182K", "190K"]}, "one isotherm"),
        ({"cell": None}, "add cell"),
        ({"instruments__bulb_gauge": None}, r"add \[instruments.bulb_gauge\]"),
        ({"components": [{"name": "unobtainium"}, N2O], "pairs": None}, "does not know"),
    ],
)
def test_a_rig_that_could_not_be_reduced_is_refused_before_the_run(changes, message):
    with pytest.raises(InputError, match=message):
        parse_rig(rig_text("static", **changes))
