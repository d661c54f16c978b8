import math
import tomllib

import pytest

from daq import reduce_run
from daq.export import export
from daq.methods.rig_files import parse_rig
from reduction import InputError, lowering_table
from reduction.thermoml import choose_dataset
from tests.daq.support import record, rig_text, vaporlab_json

SOLVENT = tomllib.loads(rig_text("lowering"))["components"][1]
QUICK = {"equilibrium__window": "40s", "simulation__lag": "1s", "prediction": None}


def rig(analysis, solute, charges, temperatures=(77.5,)):
    plan = {
        "analysis": analysis,
        "temperatures": [f"{t}K" for t in temperatures],
        "charges": [[f"{n}mmol" for n in charge] for charge in charges],
    }
    return rig_text("lowering", **QUICK, components=[solute, SOLVENT], plan=plan)


def gas(formula, virial):
    return {"name": formula, "bulb_virial": f"{virial}cm3/mol"}


def krypton(kelvin):
    """Between the paper's 0.188 at 70 K and 0.286 at 77.5 K."""
    return 0.188 * math.exp(math.log(0.286 / 0.188) * (1 / kelvin - 1 / 70) / (1 / 77.5 - 1 / 70))


RIGS = {
    "break": rig_text("lowering", **QUICK),
    "crossing": rig("crossing", gas("Kr", -52), [(20, 64)], range(70, 80)),
    "raoult": rig("raoult", gas("Xe", -133), [(1.5, n) for n in (40, 60, 80, 130, 160)]),
}


def assert_recovers(x, truth):
    assert x["u"] < 0.03 * truth
    assert abs(x["value"] - truth) < 3 * x["u"]


@pytest.mark.parametrize("seed", [2, 3, 4])
@pytest.mark.parametrize("analysis", RIGS)
@pytest.mark.slow
def test_each_method_recovers_the_simulated_solubility(tmp_path, analysis, seed):
    [found] = reduce_run(record(tmp_path / "lab.db", RIGS[analysis], seed=seed)).data[
        "solubilities"
    ]
    truth = 0.0128 if analysis == "raoult" else krypton(found["temperature"]["value"])
    assert_recovers(found["mole_fraction"], truth)
    assert found.get("raoult_applies", True)


def test_the_demo_stands_beside_its_prediction_and_its_exports_read_back(tmp_path):
    result = vaporlab_json("demo", "lowering", "--headless", "--speed", "max", cwd=tmp_path)
    x = result["solubilities"][0]["mole_fraction"]
    assert_recovers(x, 0.286)
    assert result["predictions"][0]["regular"]["value"] == pytest.approx(0.461, abs=0.001)
    csv, xml = (export(tmp_path / "demo.db", 1, "points", tmp_path / n) for n in ("a.csv", "a.xml"))
    again = lowering_table(csv).data["solubilities"][0]["mole_fraction"]
    assert again["value"] == pytest.approx(x["value"], abs=x["u"])
    dataset = choose_dataset(xml.read_bytes(), "solubility", None)
    assert [float(row[dataset.header.index("x")]) for row in dataset.rows] == [x["value"]]


def test_a_weighed_solid_that_hardly_dissolves_gets_an_upper_bound(tmp_path):
    solid = {
        "name": "SiF4",
        "molar_mass": "104.079g/mol",
        "source": "weighed",
        "repeatability": "0.1mg",
    }
    database = record(tmp_path / "lab.db", rig("raoult", solid, [(1, 40), (1, 80)]))
    [found] = reduce_run(database).data["solubilities"]
    assert found["mole_fraction"] is None
    assert 1e-6 < found["upper_bound"] < 0.0005


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"instruments__differential__column__reference": "vacuum"}, '"differential" is for'),
        ({"plan__charges": [["1mmol", "0mmol"]]}, "needs some solvent"),
        ({"prediction__parameter_difference": "0.47"}, r"prediction: .*MPa\^0.5"),
    ],
)
def test_a_rig_that_could_not_be_reduced_is_refused_before_the_run(changes, message):
    with pytest.raises(InputError, match=message):
        parse_rig(rig_text("lowering", **changes))
