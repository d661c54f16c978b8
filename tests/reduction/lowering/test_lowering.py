"""Seaver, NASA TN D-2286 (1964), and tables made from his equations."""

import math
from contextlib import suppress
from importlib.resources import files

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

from reduction import InputError, LoweringOptions, Quantity, lowering_table
from reduction.lowering.presentation.prediction import prediction_result
from reduction.lowering.table.properties_file import properties_of, read_properties
from reduction.lowering.theory import Transition, ideal_solubility, regular_solubilities

R = 8.314462618
EXAMPLES = files("daq") / "examples" / "lowering"
T = Quantity(77.5, "K")


def reduced(folder, rows, header="x,dp/Pa,p0/Pa", temperature=T, **options):
    lines = [header, *(",".join(map(str, row)) for row in rows)]
    (folder / "table.csv").write_text("\n".join(lines), encoding="utf-8")
    return lowering_table(
        folder / "table.csv", LoweringOptions(**options), temperature=temperature
    ).to_json()


def codes(result):
    return {warning["code"] for warning in result["warnings"]}


def isotherm(fractions, solubility, slope=1.0, noise=0.5):
    random = np.random.default_rng(1)
    return [(x, 4e4 * slope * min(x, solubility) + random.normal(0, noise), 4e4) for x in fractions]


@pytest.mark.parametrize(
    ("solute", "recomputed"),
    [("cf4", 0.8740), ("krypton", 0.4611), ("c2f6", 0.0270), ("xenon", 0.1467)],
)
def test_the_regular_solutions_of_table_one(solute, recomputed):
    [found] = prediction_result(read_properties(EXAMPLES / f"{solute}.toml"), ()).data[
        "predictions"
    ]
    assert found["regular"]["value"] == pytest.approx(recomputed, rel=0.005)


@given(
    st.floats(50, 89),
    st.floats(300, 3000),
    st.floats(-10, 10),
    st.floats(0, 2000),
    st.floats(-10, 10),
)
def test_the_ideal_solubility_is_the_integral_of_van_t_hoffs_equation(
    t, fusion, cp, change, cp_change
):
    def slope(at):
        heat = fusion + cp * (at - 90) + (at < 76) * (change + cp_change * (at - 76))
        return heat / (R * at**2)

    integral = sum(quad(slope, *ends)[0] for ends in ((90, max(t, 76)), (max(t, 76), t)))
    transitions = [Transition(90, fusion, cp), Transition(76, change, cp_change)]
    assert math.log(ideal_solubility(t, transitions)) == pytest.approx(integral, abs=1e-9)


@given(st.floats(1e-6, 0.999), st.floats(15e-6, 90e-6), st.floats(0, 1e4))
def test_every_root_solves_the_regular_solution_equation(ideal, volume, difference):
    roots = regular_solubilities(77.5, ideal, 24.3e-6, volume, difference)
    assert len(roots) in (1, 3)
    for x in roots:
        share = (1 - x) * 24.3e-6 / ((1 - x) * 24.3e-6 + x * volume)
        assert x * math.exp(volume * (difference * share) ** 2 / (R * 77.5)) == pytest.approx(ideal)


@pytest.mark.parametrize(("ideal", "stable"), [(0.92, 0), (0.96, -1)])
def test_several_roots_are_pointed_out_and_the_stable_one_is_given(ideal, stable):
    """A symmetric mixture with A = 3 splits into x = 0.0707 and 0.9293, of activity 0.9433."""
    volume = {"liquid_volume": "30cm3/mol"}
    solute = {**volume, "ideal_solubilities": [["77.5K", ideal]]}
    difference = f"{math.sqrt(3 * R * 77.5 / 30)} MPa^0.5"
    result = prediction_result(
        properties_of({"solvent": volume, "solute": solute, "parameter_difference": difference}), ()
    )
    [found] = result.data["predictions"]
    assert codes(result.to_json()) == {"several_roots"}
    assert found["regular"]["value"] == found["roots"][stable]


def test_a_solubility_parameter_comes_from_a_curve_and_a_boiling_enthalpy():
    curve = [[f"{t}K", f"{101325 * math.exp(800 * (1 / 85 - 1 / t))}Pa"] for t in (70, 78, 85)]
    solvent = {"liquid_volume": "25cm3/mol", "vapor_pressures": curve}
    solute = {
        "liquid_volume": "30cm3/mol",
        "solubility_parameter": "8(cal/cm3)^0.5",
        "melting_point": "115K",
        "fusion_enthalpy": "1.6kJ/mol",
    }
    for stated, enthalpy in (({}, 800 * R), ({"boiling_enthalpy": "6.5kJ/mol"}, 6500)):
        properties = properties_of({"solvent": {**solvent, **stated}, "solute": solute})
        [found] = prediction_result(properties, [77.5]).data["predictions"]
        expected = 8 * math.sqrt(4.184e6) - math.sqrt((enthalpy - R * 77.5) / 25e-6)
        assert found["parameter_difference"]["value"] == pytest.approx(expected)
        assert found["ideal"]["value"] == pytest.approx(math.exp(1600 / R * (1 / 115 - 1 / 77.5)))


FRACTIONS = [0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4]


@pytest.mark.parametrize("header", ["x,dp/Pa,p0/Pa", "x,Δp/Pa,other"])
@pytest.mark.parametrize("solubility", [0.12, 0.23, 0.33])
def test_the_break_is_found_wherever_it_lies(tmp_path, header, solubility):
    result = reduced(tmp_path, isotherm(FRACTIONS, solubility, slope=0.8), header)
    [found] = result["solubilities"]
    assert result["method"] == "break"
    assert found["mole_fraction"]["value"] == pytest.approx(solubility, abs=5e-4)
    assert [p["saturated"] for p in result["points"]] == [x > solubility for x in FRACTIONS]


@pytest.mark.parametrize(
    ("solubility", "bound", "value"), [(0.9, "lower_bound", 0.35), (0.01, "upper_bound", 0.05)]
)
def test_with_no_break_there_is_only_a_bound(tmp_path, solubility, bound, value):
    result = reduced(tmp_path, isotherm(FRACTIONS, solubility))
    [found] = result["solubilities"]
    assert (found["mole_fraction"], found[bound], codes(result)) == (None, value, {"no_break"})


def test_one_unsaturated_mixture_brackets_the_solubility(tmp_path):
    [found] = reduced(tmp_path, isotherm([0.264, 0.31, 0.35, 0.39, 0.45], 0.286))["solubilities"]
    assert (found["lower_bound"], found["upper_bound"]) == (0.264, 0.31)


@given(st.floats(0.01, 0.5), st.booleans())
def test_whatever_the_break_gives_holds_the_solubility(tmp_path_factory, solubility, with_blank):
    rows = isotherm([0] * with_blank + FRACTIONS, solubility)
    [found] = reduced(tmp_path_factory.mktemp("break"), rows)["solubilities"]
    assert (found["lower_bound"] or 0) - 1e-3 < solubility < (found["upper_bound"] or 1) + 1e-3
    assert (found["mole_fraction"] or {"value": solubility})["value"] == pytest.approx(
        solubility, abs=1e-3
    )


@pytest.mark.parametrize("noise", [30, 150, 400])
def test_scatter_seldom_gives_a_false_bound_or_value(tmp_path, noise):
    random, false = np.random.default_rng(3), 0
    for _ in range(40):
        rows = [(x, 3e4 * min(x, 0.22) + random.normal(0, noise), 4e4) for x in FRACTIONS]
        with suppress(InputError):  # a refusal is no false statement
            [found] = reduced(tmp_path, rows)["solubilities"]
            x = found["mole_fraction"] or {"value": 0.22, "u": 0}
            false += not (found["lower_bound"] or 0) < 0.22 < (found["upper_bound"] or 1)
            false += abs(x["value"] - 0.22) > 5 * x["u"]
    assert false <= 2


def test_scatter_at_the_cold_end_is_not_taken_for_saturation(tmp_path):
    random = np.random.default_rng(4)
    pure = {t: 101325 * math.exp(800 * (1 / 85 - 1 / t)) for t in range(68, 84, 2)}
    for _ in range(40):
        rows = [(t, 0.05, 0.05 * p + random.normal(0, 3), p) for t, p in pure.items()]
        assert not reduced(tmp_path, rows, "T/K,x,dp/Pa,p0/Pa", temperature=None)["solubilities"]


def cooled(x, temperatures):
    """An ideal solution whose solubility is 0.25 at 75 K, of a solvent that boils at 85 K."""
    random = np.random.default_rng(2)
    for t in temperatures:
        pure = 101325 * math.exp(800 * (1 / 85 - 1 / t))
        dissolved = min(x or 1, 0.25 * math.exp(300 * (1 / 75 - 1 / t)))
        yield t, x, pure * (1 - dissolved) + random.normal(0, 0.3), pure


@pytest.mark.parametrize(
    "rows",
    [
        [*cooled(0.25, range(70, 82))],
        [*cooled(0.25, (76, 78, 80)), *cooled("", (70, 72, 74, 76, 78))],
        [*cooled(0.25, (76, 78, 80)), *cooled(0.6, (70, 72, 74, 76, 78))],
    ],
)
def test_the_curves_cross_at_the_temperature_of_saturation(tmp_path, rows):
    result = reduced(tmp_path, rows, "T/K,x,p/Pa,p0/Pa", temperature=None)
    [found] = result["solubilities"]
    assert result["method"] == "crossing"
    assert found["saturation_temperature"]["value"] == pytest.approx(75, abs=0.02)
    assert found["mole_fraction"]["value"] == 0.25


def test_a_solution_that_never_saturates_has_no_crossing(tmp_path):
    result = reduced(tmp_path, cooled(0.1, range(70, 82)), "T/K,x,p/Pa,p0/Pa", temperature=None)
    assert (result["solubilities"], codes(result)) == ([], {"no_crossing"})


@pytest.mark.parametrize(("slope", "warnings"), [(1.0, set()), (0.9, {"raoult_fails"})])
def test_raoults_law_is_checked_on_unsaturated_solutions(tmp_path, slope, warnings):
    result = reduced(tmp_path, isotherm([0.007, 0.009, 0.03, 0.05], 0.01, slope), method="raoult")
    x = result["solubilities"][0]["mole_fraction"]
    assert codes(result) == warnings
    assert x["value"] == pytest.approx(0.01 * slope, abs=5e-5)
    assert abs(x["value"] - 0.01) < 3 * x["u"]


def test_below_the_detection_limit_there_is_an_upper_bound(tmp_path):
    result = reduced(tmp_path, [("", 4, 4e4)], detection_limit=16.0)
    [found] = result["solubilities"]
    assert (found["mole_fraction"], found["upper_bound"]) == (None, pytest.approx(0.0005))
    assert codes(reduced(tmp_path, [("", 400, 4e4)])) == {"raoult_unchecked"}


@pytest.mark.parametrize(
    ("name", "method", "truth"),
    [("krypton", "break", 0.286), ("xenon", "raoult", 0.0128), ("xenon", "break", 0.0128)],
)
def test_the_example_tables_give_their_simulated_solubilities(name, method, truth):
    x = lowering_table(EXAMPLES / f"{name}.csv", LoweringOptions(method)).data["solubilities"][0][
        "mole_fraction"
    ]
    assert x["value"] == pytest.approx(truth, rel=0.04)


@pytest.mark.parametrize(
    ("rows", "header", "options", "message"),
    [
        ([(30, 5, 4e4)], "x,dp/Pa,p0/Pa", {}, "line 2.*outside 0 to 1"),
        ([(0.1, 5, 4)], "x,dp/Pa,p0/Pa", {}, "not below the solvent's"),
        ([(0.1, 5)], "x,dp/Pa", {}, "--solvent-pressure"),
        ([(0.1, 5)], "x,p/Pa", {}, "--lowering-column"),
        ([(0.1, 5)], "x,dp/Pa", {"method": "break"}, "takes 4 points"),
        ([("", -1, 4e4)], "x,dp/Pa,p0/Pa", {}, "--detection-limit"),
        ([("", -400, 4e4), ("", -401, 4e4)], "x,dp/Pa,p0/Pa", {}, "Δp is negative"),
        ([(0.1, 5, 4e4)], "x_Kr,dp/Pa,p0/Pa", {}, "if 'x_Kr' is"),
        ([(5, 3e4, 4e4)], "dp/Pa,p/Pa,p0/Pa", {}, "not p0 less p"),
        ([(5, 4e4)], "dp/Pa,p0/Pa", {"second_virial": Quantity(-300, "m³/mol")}, "virial"),
    ],
)
def test_a_mistake_is_named(tmp_path, rows, header, options, message):
    with pytest.raises(InputError, match=message):
        reduced(tmp_path, rows, header, **options)


@pytest.mark.parametrize(
    ("rows", "options", "brief"),
    [
        (["0.5,400(4)"], {}, "0.01000(10)"),
        (["0.5,0"], {"detection_limit": 40.0}, "x < 0.001"),
        (["0.01,400"], {}, "x > 0.01"),
        (["0.01,400", "0.2,4000", "0.3,4000", "0.4,4000"], {"method": "break"}, "0.01 < x < 0.2"),
        (["0.5,400"], {}, ""),
        (["0.5,400", "0.6,800"], {}, ""),
    ],
)
def test_the_brief_is_the_measured_solubility_or_its_bounds(tmp_path, rows, options, brief):
    (tmp_path / "table.csv").write_text("\n".join(["x,dp/Pa", *rows]), encoding="utf-8")
    result = lowering_table(
        tmp_path / "table.csv",
        LoweringOptions(**options),
        temperature=T,
        solvent_pressure=Quantity(4e4, "Pa"),
    )
    assert result.brief == brief


def test_a_prediction_has_a_brief_only_if_it_has_one_figure():
    ideal = properties_of({"solute": {"ideal_solubilities": [["77.5K", 0.466]]}})
    assert prediction_result(ideal, ()).brief == "0.4660"
    assert prediction_result(read_properties(EXAMPLES / "krypton.toml"), ()).brief == ""
