import math
from dataclasses import replace

import pandas as pd
import pytest

from daq.export import export_result
from reduction import Result, fit_table, parse_quantity, solubility_table, vle_table
from reduction.results.comparing import overlay
from reduction.results.sections import Grid
from tests.paths import ROOT

EXAMPLES = ROOT / "daq" / "examples"


def having(*points):
    return Result("Title", "Headline", {"points": list(points)}, Grid("Points", ["#"], []))


def kelvins(value, u=None):
    return {"value": value, "u": u, "unit": "K"}


def test_the_points_are_in_si_whatever_the_units_of_the_table(tmp_path):
    (tmp_path / "t.csv").write_text("t/degC,p/kPa\n20,2.339\n40,7.384\n60,19.94\n80,47.39\n")
    frame = fit_table(tmp_path / "t.csv").to_dataframe()
    assert list(frame["temperature/K"]) == pytest.approx([293.15, 313.15, 333.15, 353.15])
    assert list(frame["pressure/Pa"]) == pytest.approx([2339, 7384, 19940, 47390])
    assert len(frame[frame["used"]]) == 4


@pytest.mark.parametrize(
    "reduce",
    [
        lambda: fit_table(EXAMPLES / "brf3.csv"),
        lambda: solubility_table(EXAMPLES / "solubility" / "kbro3-water.csv"),
        lambda: vle_table(
            EXAMPLES / "vle" / "hcl-n2o.csv", parse_quantity("182.33K", "temperature")
        ),
    ],
    ids=["fit", "solubility", "vle"],
)
def test_it_has_the_columns_and_the_numbers_of_the_csv_export(reduce, tmp_path):
    result = reduce()
    exported = pd.read_csv(export_result(result, "points", tmp_path / "points.csv"))
    frame = result.to_dataframe()
    assert list(frame) == list(exported)
    numbers = frame.select_dtypes("number")
    assert {heading for heading in frame if "/" in heading} <= set(numbers)
    pd.testing.assert_frame_equal(
        numbers, exported[list(numbers)], rtol=1e-12, atol=0, check_dtype=False
    )


def test_what_is_unknown_is_nan_and_an_incomplete_point_keeps_its_number():
    frame = having(
        {"row": 1, "temperature": kelvins(300), "used": True, "flags": ["a", "b"]},
        {"row": 2, "temperature": None, "used": False, "flags": []},
    ).to_dataframe()
    expected = {
        "row": [1, 2],
        "temperature/K": [300.0, math.nan],
        "u(temperature)/K": [math.nan, math.nan],
        "used": [True, False],
        "flags": ["a b", ""],
    }
    pd.testing.assert_frame_equal(frame, pd.DataFrame(expected))


def test_an_overlay_says_whose_point_each_is():
    one, two = ({"row": row, "temperature": kelvins(300.0 + row)} for row in (1, 2))
    results = {"run 1": having(one, two), "run 2": having(), "run 3": having(one)}
    frame = overlay(results).to_dataframe()
    assert frame.iloc[:, :3].to_numpy().tolist() == [
        ["run 1", 1, 301],
        ["run 1", 2, 302],
        ["run 3", 1, 301],
    ]
    assert frame.columns[0] == "result"


def test_a_result_without_points_gives_an_empty_frame():
    assert having().to_dataframe().empty
    assert replace(having(), data={}).to_dataframe().empty
