import math
import re

import pytest

from daq import reduce_run
from tests.daq.support import (
    assert_monte_carlo_agrees,
    events,
    record,
    rows,
    short_rig,
    vaporlab,
    vaporlab_json,
)

# From the paper's equation, log10(p/mmHg) = 7.74853 − 1685.8/(t/°C + 220.57).
BOILING_POINT = 1685.8 / (7.74853 - math.log10(760)) - 220.57 + 273.15
TORR = 101325 / 760


def true_pressure(kelvin):
    return TORR * 10 ** (7.74853 - 1685.8 / (kelvin - 273.15 + 220.57))


@pytest.mark.slow
def test_the_demo_recovers_the_boiling_point_and_reduce_repeats_it(tmp_path):
    live = vaporlab_json("demo", "--headless", "--speed", "max", "--db", "lab.db", cwd=tmp_path)
    assert live["normal_boiling_point"]["value"] == pytest.approx(398.90, abs=0.03)
    assert [point["used"] for point in live["points"]] == [True] * 15
    assert live["run"]["simulated"]
    assert vaporlab_json("reduce", "lab.db", cwd=tmp_path) == live
    assert_monte_carlo_agrees(tmp_path / "lab.db")


def test_a_seed_gives_the_same_numbers_at_any_speed(tmp_path):
    rig = short_rig(plan__pressures=["760mmHg"])
    fast, paced, other = (
        reduce_run(record(tmp_path / f"{n}.db", rig, seed=seed, speed=speed)).data["points"][0]
        for n, (seed, speed) in enumerate([(5, None), (5, 150), (6, None)])
    )
    assert (fast["temperature"], fast["pressure"]) == (paced["temperature"], paced["pressure"])
    assert fast["pressure"] != other["pressure"]


def test_every_point_lies_on_the_true_curve_within_its_uncertainty(finished):
    for point in reduce_run(finished).data["points"]:
        p = point["pressure"]
        assert p["value"] == pytest.approx(
            true_pressure(point["temperature"]["value"]), abs=3 * p["u"]
        )


def test_leaving_out_any_correction_moves_the_pressure_by_its_textbook_size(finished):
    point = reduce_run(finished).data["points"][0]
    terms = {name: q["value"] for name, q in point["corrections"]["pressure"].items()}
    typed = next(entry["values"] for entry in events(finished, "entry") if entry["values"])
    column = 133322.387 * (typed["reference_top"] - typed["sample_top"])
    celsius, p = typed["temperature"] - 273.15, point["pressure"]["value"]
    per_meter = 9.7974 / (8.31446 * 295.15)
    expected = {
        "column as read": column,
        "scale expansion": column * 18.4e-6 * (celsius - 20),
        "liquid density": -column * 1.818e-4 * celsius / (1 + 1.818e-4 * celsius),
        "local gravity": column * 0.996 * (9.79742 / 9.80665 - 1),  # WGS 84 at 36°, 250 m
        "air head": terms["reference limb"] * 0.02896 * per_meter * (0.9 - typed["reference_top"]),
        "gas head": p * 0.0040026 * per_meter * (typed["sample_top"] - 0.6),
    }
    for name, size in expected.items():
        assert terms[name] == pytest.approx(size, rel=0.005), name
    # In a 12 mm tube the depression grows by 0.13 to 0.19 mm for each mm of meniscus.
    meniscus = typed["reference_meniscus"] - typed["sample_meniscus"]
    assert 0.13 < terms["capillary depression"] / (132640 * meniscus) < 0.19
    assert sum(terms.values()) == pytest.approx(p, abs=1e-6)
    error = p - true_pressure(point["temperature"]["value"])
    for name in ("liquid density", "local gravity"):
        assert abs(error) < 6 < 60 < abs(error - terms[name])


def test_self_heating_is_measured_and_unbalanced_readings_are_logged_but_not_used(finished):
    result = reduce_run(finished)
    heating = result.data["points"][0]["corrections"]["temperature"]["self-heating"]["value"]
    # The simulated thermometer warms by 1.5 mK at 1 mA, and has 0.1 Ω/K.
    assert heating == pytest.approx(-1.5e-4, rel=0.4)
    assert rows(finished, "SELECT count(*) FROM readings WHERE quality = 'unbalanced'")[0][0] > 0
    for index, point in enumerate(result.data["points"]):
        [(good,)] = rows(
            finished,
            "SELECT count(*) FROM readings WHERE channel = 'thermometer' AND quality = 'good' "
            "AND seq BETWEEN ? AND ?",
            *point["span"],
        )
        assert dict(result.trails[index].items)["thermometer readings"].startswith(f"{good} good")


MILLIK = {
    "driver": "isotech-millik",
    "port": "COM3",
    "calibration": {"type": "cvd", "r0": "100.02ohm", "current": "0mA"},
}
MUELLER = {
    "driver": "mueller-bridge",
    "repeatability": "0.1mK",
    "calibration": {
        "type": "its90",
        "triple_point_resistance": "25.5ohm",
        "current": "0mA",
        "ranges": [{"range": "water-zinc", "a": -2e-4, "b": -2e-5}],
    },
}
READOUT = {
    "driver": "fluke-1502a",
    "port": "COM5",
    "calibration": {
        "type": "polynomial",
        "reads": "degC",
        "gives": "degC",
        "coefficients": [0.3, 1.002],
    },
}
GAUGE = {
    "driver": "mensor-cpt9000",
    "port": "COM6",
    "calibration": {
        "type": "polynomial",
        "reads": "kPa",
        "gives": "Pa",
        "coefficients": [80, 998, 0.01],
    },
}
SCALE = {"driver": "heidenhain-nd", "model": "281b", "port": "COM7"}
BAROMETER_BY_EYE = {
    "driver": "cathetometer",
    "unit": "cm",
    "repeatability": "0.01mm",
    "column": {
        "liquid": "mercury",
        "reference": "vacuum",
        "bore": "16mm",
        "surface_tension": "0.45N/m",
        "scale_expansion": "8.5e-6/K",
        "scale_true_at": "0degC",
    },
}


@pytest.mark.parametrize(
    "changes",
    [
        {"instruments__thermometer": MILLIK},
        {"instruments__thermometer": MUELLER, "instruments__barometer": BAROMETER_BY_EYE},
        {"instruments__manometer": {"driver": "vaisala-ptb330", "port": "COM4"}},
        {"instruments__thermometer": READOUT, "instruments__manometer": GAUGE},
        {"instruments__manometer__scale": "scale", "instruments__scale": SCALE},
    ],
    ids=["millik", "all by eye", "gauge", "polynomials", "digital scale"],
)
def test_other_instruments_fill_the_same_roles(tmp_path, changes):
    result = reduce_run(record(tmp_path / "lab.db", short_rig(**changes)))
    assert result.data["normal_boiling_point"]["value"] == pytest.approx(BOILING_POINT, abs=0.01)


def test_the_text_names_each_correction_and_says_that_the_run_was_simulated(finished):
    text = vaporlab("reduce", finished, "--details", "--at", "100degC").stdout
    assert re.search(r"Normal boiling point 125\.7\d+\(\d+\) °C", text)
    assert "capillary depression" in text
    assert "simulated (seed 1)" in text
    listed = vaporlab_json("runs", finished)["runs"]
    assert [(run["id"], run["state"], run["points"]) for run in listed] == [(1, "finished", 6)]
