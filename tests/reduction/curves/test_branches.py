import json

import numpy as np
import pytest

from reduction.curves import CurveOptions, TableOptions, compare_models, fit_curve, fit_table
from reduction.curves.triple_point import crossing
from reduction.errors import InputError
from reduction.quantities.uncertainty import Quantity
from tests.reduction.curves.test_cox_and_wagner import noisy
from tests.reduction.curves.test_curves import BRF3, codes, points

R, TRIPLE = 8.314462618, 353.0
T = np.array([370.0, 320, 360, 330, 380, 340, 350, 390, 310, 400])
PHASES = ["crystal" if t < TRIPLE else "liquid" for t in T]
LINE = CurveOptions("clausius-clapeyron")


def pressure(t, at_triple=1000.0, fusion=19e3):
    enthalpy = 52e3 + fusion * (t < TRIPLE)
    return at_triple * np.exp(enthalpy / R * (1 / TRIPLE - 1 / t))


def table(folder, phases=PHASES, **substance):
    p = noisy(pressure(T, **substance), 1e-6)
    rows = zip(["T/K", *T], ["p/Pa", *p], ["phase", *phases] if phases else [""] * 11, strict=True)
    path = folder / "branches.csv"
    path.write_text("\n".join(",".join(map(str, row)) for row in rows))
    return path


@pytest.mark.parametrize(("phases", "melting_point"), [(PHASES, None), (None, 355.0)])
def test_the_branches_cross_at_the_triple_point(tmp_path, phases, melting_point):
    made = fit_table(table(tmp_path, phases), LINE, TableOptions(melting_point=melting_point))
    data = json.loads(json.dumps(made.to_json(), allow_nan=False))
    found = [q["value"] for q in data["triple_point"].values()]
    assert found == pytest.approx([TRIPLE, 1000, 19e3], rel=2e-5)
    listed = [(p["row"], p["temperature"]["value"], p["phase"]) for p in data["points"]]
    assert listed == list(zip(range(1, 11), T, PHASES, strict=True))
    assert [row[-1] for row in made.points.rows] == PHASES
    assert data["equation"] == data["branches"]["liquid"]["equation"]


def test_questions_are_answered_by_the_stable_phase_in_the_order_asked(tmp_path):
    asked = np.array([380.0, 320.0, 390.0, 330.0])
    p = pressure(asked)
    options = CurveOptions("clausius-clapeyron", at=tuple(asked[:2]), at_pressures=tuple(p[2:]))
    at = fit_table(table(tmp_path), options).data["at"]
    assert [each["temperature"]["value"] for each in at] == pytest.approx(asked, rel=1e-5)
    assert [each["pressure"]["value"] for each in at] == pytest.approx(p, rel=1e-5)


def test_shared_errors_move_both_branches_together(tmp_path):
    reading = TableOptions(temperature_error="50mK", pressure_error="1%")
    triple = fit_table(table(tmp_path), LINE, reading).data["triple_point"]
    assert triple["temperature"]["u"] == pytest.approx(0.05, rel=0.03)
    assert triple["pressure"]["u"] == pytest.approx(10, rel=0.01)


def test_the_triple_points_uncertainty_is_its_scatter_over_repeats():
    found = []
    for seed in range(150):
        both = points(T, noisy(pressure(T), 2e-3, seed))
        cold = [p for p in both if p.temperature.value < TRIPLE]
        warm = [p for p in both if p.temperature.value > TRIPLE]
        found.append(crossing(fit_curve(cold, LINE.model), fit_curve(warm, LINE.model)))
    stated = np.sqrt(np.mean([q.u**2 for q in found]))
    assert stated == pytest.approx(np.std([q.value for q in found]), rel=0.15)


def test_branches_that_cross_the_wrong_way_have_no_triple_point(tmp_path):
    made = fit_table(table(tmp_path, fusion=-9e3), LINE)
    assert made.data["triple_point"] is None
    assert "no_triple_point" in codes(made)


def test_a_substance_that_sublimes_has_no_normal_boiling_point(tmp_path):
    made = fit_table(table(tmp_path, at_triple=5e5), LINE)
    assert made.data["normal_boiling_point"] is None
    assert "sublimes" in codes(made)


def test_a_table_of_crystals_alone_is_one_sublimation_curve(tmp_path):
    assert "sublimation" in fit_table(table(tmp_path, ["cr"] * 10), LINE).headline


@pytest.mark.parametrize(
    ("phases", "options", "melting_point", "message"),
    [
        (["gas", *PHASES[1:]], LINE, None, "line 2: .* write crystal or liquid"),
        (PHASES, LINE, 350.0, "keep one"),
        (None, LINE, 315.0, "crystal branch: .* at least 2 points"),
        (PHASES, CurveOptions(phase="crystal"), None, "leave out --phase"),
        (PHASES, CurveOptions("clarke-glew", delta_cp=Quantity(-50.0, "")), None, "differ in ΔCp"),
    ],
)
def test_bad_branches_are_explained(tmp_path, phases, options, melting_point, message):
    with pytest.raises(InputError, match=message):
        fit_table(table(tmp_path, phases), options, TableOptions(melting_point=melting_point))


def test_the_comparison_repeats_each_models_own_fit_and_says_why_one_is_missing():
    data = fit_table(BRF3, reading=TableOptions(compare=True)).data
    compared = {each["model"]: each for each in data["comparison"]}
    for name in ("antoine", "clausius-clapeyron", "cox"):
        alone = fit_table(BRF3, CurveOptions(name)).data
        for key in ("equation", "normal_boiling_point", "enthalpy_at_boiling_point"):
            assert compared[name][key] == alone[key]
    assert "--critical-temperature" in compared["wagner"]["reason"]
    grid = compare_models(points(), CurveOptions())
    assert [row[0] for row in grid.rows] == ["antoine", "clarke-glew", "clausius-clapeyron", "cox"]


def test_an_old_scale_is_converted_and_said_to_be(tmp_path):
    path = tmp_path / "water.csv"
    path.write_text("t/degC,p/kPa\n80,47.36\n90,70.11\n100,101.325\n")
    made = fit_table(path, LINE, TableOptions(temperature_scale="ipts-68"))
    steam_point = 373.124  # on ITS-90; it was 100 °C by definition on IPTS-68
    assert made.data["points"][2]["temperature"]["value"] == pytest.approx(steam_point, abs=1e-3)
    assert ("Temperatures", "converted from IPTS-68 to ITS-90") in made.sections[-1].items


def test_the_brief_form_is_the_triple_points_temperature(tmp_path):
    made = fit_table(table(tmp_path), LINE)
    assert made.brief.endswith(") K")
    assert float(made.brief.partition("(")[0]) == pytest.approx(TRIPLE, rel=2e-5)
    assert made.headline.startswith(f"Triple point {made.brief} and ")
