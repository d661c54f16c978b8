"""Expected values are from certificates, or from formulas written out here."""

import math
import re
from contextlib import suppress
from importlib import resources

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq

from reduction.calibration.fixed_points import named_temperature
from reduction.calibration.table import CalibrationOptions, calibration_table
from reduction.corrections.its90 import reference_ratio
from reduction.errors import InputError
from reduction.quantities.uncertainty import Quantity
from reduction.results.text import render_text
from reduction.tables import TableFile

EXAMPLES = resources.files("daq") / "examples" / "calibration"
# ITS-90, table 1
WR = {
    "e-H2": 0.00119007, "Ne": 0.00844974, "O2": 0.09171804, "Ar": 0.21585975, "Hg": 0.84414211,
    "Ga": 1.11813889, "In": 1.60980185, "Sn": 1.89279768, "Zn": 2.56891730, "Al": 3.37600860,
    "Ag": 4.28642053,
}  # fmt: skip
SPRT = "point,R/ohm\nTPW,25.544261\nSn,48.342838\nZn,65.608169\n"


def calibrate(text, **options):
    source = TableFile("table.csv")
    vars(source)["content"] = text.encode()
    result = calibration_table(source, CalibrationOptions(**options))
    assert "nan" not in render_text(result)
    return result.to_json()


def rows(header, *columns):
    return "\n".join([header, *(",".join(map(str, row)) for row in zip(*columns, strict=True))])


def coefficients(found, index=0):
    return {name: q["value"] for name, q in found["curves"][index]["coefficients"].items()}


def codes(found):
    return {warning["code"] for warning in found["warnings"]}


def fixed_points(names, deviation=lambda w: -2e-4 * (w - 1)):
    ratios = [
        brentq(lambda w, n=n: w - deviation(w) - WR[n], WR[n] * 0.7, 5, xtol=1e-15) for n in names
    ]
    return rows("point,R/ohm", ["TPW", *names], [25.0, *(25 * w for w in ratios)])


def pt100(t, r0=100.0, a=3.9083e-3, b=-5.775e-7, c=-4.183e-12):
    return r0 * (1 + a * t + b * t**2 + (c * (t - 100) * t**3 if t < 0 else 0))


def test_isotechs_measurements_give_its_certificate_within_a_microkelvin():
    found = calibrate((EXAMPLES / "fixed-points.csv").read_text())
    certificate = [
        ([-2.796694757957740e-4, -3.199472366290438e-4], (0.844, 1.118)),
        ([-2.982376094442697e-4, -2.347216136920800e-5, 5.058518332814592e-6], (1, 3.375)),
    ]
    assert [curve["name"] for curve in found["curves"]] == ["mercury-gallium", "water-aluminum"]
    assert found["triple_point_resistance"]["value"] == pytest.approx(25.544261, abs=1e-10)
    for index, (printed, ends) in enumerate(certificate):
        differences = np.subtract(list(coefficients(found, index).values()), printed)
        x = np.linspace(*ends) - 1
        assert np.abs(np.polyval([*differences[::-1], 0], x)).max() < 1e-6 * 0.0032
    assert codes(found) == {"no_degrees_of_freedom"}


def test_ipqs_tin_point_gives_its_coefficients():
    zinc = brentq(lambda w: w + 1.2134e-4 * (w - 1) + 9.9190e-6 * (w - 1) ** 2 - WR["Zn"], 2, 3)
    found = calibrate(f"T/K,R/ohm\n273.16,25.319871\n505.078,47.922451\n692.677,{25.319871 * zinc}")
    assert coefficients(found) == pytest.approx({"a": -1.2134e-4, "b": -9.9190e-6}, abs=2e-7)


def test_a_published_table_of_an_industrial_sensor_gives_its_coefficients():
    text = "t/°C,R/Ω\n-180,27.04829\n-100,60.2248\n25,109.7358\n200,175.8695"
    found = calibrate(text, triple_point_resistance=Quantity(99.9968, "Ω"))
    assert coefficients(found, 0) == pytest.approx({"a": -1.951465e-2, "b": -1.742478e-4}, abs=3e-6)
    assert coefficients(found, 1) == pytest.approx({"a": -1.949075e-2, "b": -2.148739e-4}, abs=9e-6)
    assert codes(found) >= {"impure_platinum", "not_fixed_points"}
    assert found["range"] == pytest.approx([93.15, 473.15])


@pytest.mark.parametrize(
    ("names", "ranges"),
    [
        ("Ga", "water-gallium"),
        ("Ga In", "water-indium"),
        ("In Sn", "water-tin"),
        ("Ga In Sn Zn", "water-zinc"),
        ("Sn Zn Al Ag", "water-silver"),
        ("Hg Ga", "mercury-gallium"),
        ("Ar Hg Ga", "argon-water water-gallium"),
        ("O2 Ar Hg Sn Zn Al", "oxygen-water water-aluminum"),
        ("e-H2 Ne O2 Ar Hg", "neon-water"),
    ],
)
def test_the_points_choose_the_sub_ranges(names, ranges):
    found = calibrate(fixed_points(names.split()))
    assert [curve["name"] for curve in found["curves"]] == ranges.split()
    assert coefficients(found)["a"] == pytest.approx(-2e-4, abs=1e-6)
    assert all(abs(point["residual"]["value"]) < 1e-5 for point in found["points"])
    assert found["uncertainty"] is None


@given(
    st.floats(-5e-4, 1e-4), st.floats(-5e-5, 5e-5), st.floats(-5e-6, 5e-6), st.floats(-1e-4, 1e-4)
)
def test_d_counts_only_above_the_thermometers_own_aluminum_point(a, b, c, d):
    def cubic(w):
        return a * (w - 1) + b * (w - 1) ** 2 + c * (w - 1) ** 3

    aluminum = brentq(lambda w: w - cubic(w) - WR["Al"], 3, 4)
    text = fixed_points(
        ["Sn", "Zn", "Al", "Ag"], lambda w: cubic(w) + d * max(w - aluminum, 0) ** 2
    )
    assert coefficients(calibrate(text)) == pytest.approx(
        {"a": a, "b": b, "c": c, "d": d}, abs=1e-7
    )


def test_the_hydrogen_range_takes_its_two_extra_points_by_temperature():
    kelvins = [13.8033, 17.035, 20.27, 24.5561, 54.3584, 83.8058, 234.3156]
    ratios = [1 + (reference_ratio(t) - 1) / (1 + 2e-4) for t in kelvins]
    found = calibrate(rows("T/K,W", kelvins, ratios))
    expected = {"a": -2e-4, "b": 0} | {f"c{i}": 0 for i in range(1, 6)}
    assert coefficients(found) == pytest.approx(expected, abs=1e-10)
    assert "not_fixed_points" not in codes(found)


def test_a_resistances_uncertainty_is_carried_into_kelvins():
    found = calibrate("Fixed point;R (Ω);u(R) (mΩ)\nwater;25,0;\nGa;27,9530;0,1")
    # Between water and gallium the resistance rises by 2.953 Ω in 29.75 K.
    assert found["uncertainty"]["value"] == pytest.approx(1e-4 * 29.75 / 2.953, rel=0.01)


def test_a_redundant_fixed_point_checks_the_curve_and_does_not_move_it():
    text = fixed_points(["Sn", "Zn"])
    found = calibrate(f"{text}\nIn,{25 * WR['In']}")
    assert coefficients(found) == coefficients(calibrate(text))
    assert found["points"][-1]["role"] == "check"
    assert "check_failed" in codes(found)


def test_a_point_outside_the_sub_range_is_named():
    found = calibrate(fixed_points(["Sn", "Zn", "Al"]), ranges=["water-zinc"])
    assert found["points"][-1]["role"] == "outside"
    assert "outside_range" in codes(found)


def test_the_water_points_readings_are_averaged_and_their_drift_is_printed():
    found = calibrate(SPRT.replace("TPW", "TPW (before)") + "TPW after,25.544461")
    assert 'calibration.triple_point_resistance = "25.544361(58)ohm"' in found["rig_lines"]
    assert "triple_point_drift" in codes(found)
    assert found["uncertainty"] is None


def test_ratios_alone_give_the_same_coefficients_and_ask_for_the_triple_point():
    found = calibrate(f"point,W\nSn,{48.342838 / 25.544261}\nZn,{65.608169 / 25.544261}")
    assert coefficients(found) == pytest.approx(coefficients(calibrate(SPRT)))
    assert "no_triple_point" in codes(found)


def test_a_stated_ratio_goes_before_the_resistance():
    found = calibrate("point,R/ohm,W\nTPW,25,\nGa,27.96,1.1181")
    assert coefficients(found)["a"] == pytest.approx(1 - 0.11813889 / 0.1181, abs=1e-7)
    assert "ratio_mismatch" in codes(found)


@pytest.mark.parametrize("header", ["point,u(T)/mK,R/ohm", "point,T/K,u(T)/mK,R/ohm"])
def test_at_a_fixed_point_the_uncertainty_is_that_points_own(header):
    gap = "," * header.count("T/K")
    found = calibrate(f"{header}\nTPW,{gap}0.3,25.5\nSn,{gap}1,48.26\nZn,{gap}2,65.49")
    profile = found["curves"][0]["profile"]
    assert [profile[0]["u"], profile[-1]["u"]] == pytest.approx([0.3e-3, 2e-3], rel=1e-3)


@pytest.mark.parametrize(
    "text", [SPRT, "t/C,R/ohm\n0,100\n100,138.5055\n400,247.092", "true/K,E/mV\n300,1\n400,5"]
)
def test_an_error_that_all_references_share_passes_through_whole(text):
    profile = calibrate(text, reference_error="10mK")["curves"][0]["profile"]
    assert [each["u"] for each in profile] == pytest.approx([0.01] * len(profile), rel=0.01)


@pytest.mark.parametrize("equation", ["its90", "cvd", "polynomial"])
def test_the_uncertainty_is_the_spread_of_repeated_calibrations(equation):
    """Three points fix each curve, and a fourth that is not used shows where it runs."""
    random = np.random.default_rng(1)

    def repeat(noise):
        t = np.array([0.01, 100, 200, 60]) + noise * random.normal(0, 0.004, 4) * [1, 1, 1, 0]
        r = np.array([pt100(x) for x in (0.01, 100, 200, 60)])
        r += noise * random.normal(0, 0.002, 4) * [1, 1, 1, 0]
        text = rows("t/C,R/ohm,u(t)/mK,u(R)/mohm,used", t, r, [4] * 4, [2] * 4, [1, 1, 1, 0])
        return calibrate(text, equation=equation, degree=2 if equation == "polynomial" else None)

    spread = np.std([repeat(1)["points"][3]["residual"]["value"] for _ in range(120)])
    assert repeat(0)["curves"][0]["profile"][3]["u"] == pytest.approx(spread, rel=0.2)


def test_the_table_of_iec_60751_gives_its_coefficients():
    text = "t/C,R/ohm\n-200,18.5201\n-100,60.2558\n100,138.5055\n400,247.0920\n850,390.4811"
    expected = {"r0": 100, "a": 3.9083e-3, "b": -5.775e-7, "c": -4.183e-12}
    assert coefficients(calibrate(text)) == pytest.approx(expected, rel=2e-4, abs=0)


@given(st.sampled_from([25.0, 100.0, 1000.0]), st.floats(3.85e-3, 3.99e-3), st.integers(-200, 0))
def test_c_is_fitted_only_with_a_point_below_zero(r0, a, lowest):
    t = [lowest, 30, 80, 150, 300]
    found = coefficients(calibrate(rows("t/C,R/ohm", t, [pt100(x, r0, a, c=-3e-12) for x in t])))
    expected = {"r0": r0, "a": a, "b": -5.775e-7} | ({"c": -3e-12} if lowest else {})
    assert found == pytest.approx(expected, rel=1e-4, abs=0)


def test_a_point_just_below_zero_cannot_fix_c():
    t = [-2, 30, 80, 150]
    found = calibrate(rows("t/C,R/ohm", t, [pt100(x) + 0.001 * (x < 0) for x in t]))
    assert "c" not in coefficients(found)
    assert "c_assumed" in codes(found)


@given(st.integers(1, 3), st.integers(0, 1000))
def test_a_polynomial_is_numpys_with_its_covariance(degree, seed):
    x = np.linspace(4, 20, 9)
    y = 5 + 3 * x + np.random.default_rng(seed).normal(0, 0.01, 9)
    found = calibrate(rows("I/mA,t/°F", x, y), degree=degree)["curves"][0]["coefficients"]
    values, covariance = np.polyfit(x, y, degree, cov=True)
    assert [q["value"] for q in found.values()] == pytest.approx(values[::-1], abs=1e-9)
    assert [q["u"] for q in found.values()] == pytest.approx(np.diag(covariance)[::-1] ** 0.5)


def test_stated_uncertainties_weigh_the_points():
    x, y, u = [1, 2, 3, 4], [1.0, 2.1, 2.9, 4.4], np.array([0.1, 0.1, 0.1, 1.0])
    found = calibrate(rows("U/V,p/bar,u(p)/bar", x, y, u))
    assert list(coefficients(found).values()) == pytest.approx(np.polyfit(x, y, 1, w=1 / u)[::-1])


@pytest.mark.parametrize(
    ("text", "options", "code"),
    [
        ((EXAMPLES / "gauge.csv").read_text(), {}, "degree_too_low"),
        ((EXAMPLES / "pt100.csv").read_text().replace("109.7", "109.8"), {}, "outlier"),
        ((EXAMPLES / "pt100.csv").read_text(), {}, "no_reference_uncertainty"),
        ("true/K,E/mV\n300,1\n400,2\n350,3", {"degree": 2}, "not_monotonic"),
        ("true/K,E/mV\n300.0(1),1\n400.0(1),2\n550.0(1),3", {}, "excess_scatter"),
        ("true/K,E/mV\n300.0(1),1\n400,2\n501,3", {}, "uncertainties_not_used"),
        ("true/K,E/mV\n300.0(1),1\n400,2", {}, "no_uncertainty"),
        ("true/K,E/mV,U(true)/K\n300,1,1\n400,2,1", {}, "uncertainty_not_read"),
        ("true/K,E/mV,used\n300,1,yes\n400,2,yes\n1,3,no", {}, "rows_not_used"),
        (SPRT + "\nAl,", {}, "rows_not_used"),
        ("point,W\nGa,1.11806", {}, "impure_platinum"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_a_doubt_gets_its_warning(text, options, code):
    assert code in codes(calibrate(text, **options))


@pytest.mark.parametrize(
    ("label", "kelvin"),
    [
        ("TPW2", 273.16),
        ("Triple point of water", 273.16),
        ("WTP (end)", 273.16),
        ("H₂O", 273.16),
        ("ice point", 273.15),
        ("Sn FP", 505.078),
        ("aluminium", 933.473),
        ("water boiling point", None),
        ("water freezing point", None),
        ("water 25", None),
        ("Ga triple point", None),
        ("Ga-In", None),
    ],
)
def test_a_name_means_only_the_scales_own_point(label, kelvin):
    assert named_temperature(label) == kelvin


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (SPRT.replace("Sn", "Pb"), {}, "line 3: 'Pb' is not a fixed point"),
        (SPRT.replace("R/ohm", "R"), {}, "has no unit"),
        (SPRT.replace("48.342838", ""), {}, "line 3: the reading is empty"),
        (SPRT.replace("48.3", "4.83"), {}, "row 2: W is 0.189"),
        (SPRT.replace("TPW,25.544261\n", ""), {}, "--triple-point-resistance"),
        (SPRT, {"triple_point_resistance": Quantity(25.5, "Ω")}, "keep one"),
        (SPRT, {"ranges": ["8"]}, "use one of hydrogen-water"),
        (SPRT, {"ranges": ["water-aluminum"]}, "takes Sn, Zn, Al"),
        (SPRT, {"ranges": ["water-zinc"], "degree": 2}, "--range and --degree"),
        ("point,T/K,R/ohm\nTPW,0.01,25.5\nGa,29.7646,28.5", {}, "'TPW' is at 273.16 K"),
        ("point,U(T)/mK,W\nGa,1,1.1181", {}, "expanded uncertainty"),
        ("t/C,R/kohm\n0,32.6\n25,10\n50,3.6", {}, "--degree"),
        ("t/C,R/ohm\n0,100\n100,138.5", {}, "takes three temperatures"),
        ("t_ref/C,t/C\n0,0.1\n50,50.2", {"degree": 2}, "takes 3 different readings"),
        ("t_ref/C,t/C\n0,0.1\n50,50.2", {"equation": "cvd"}, "--equation polynomial"),
        ("T/K,p/Pa\n300,1\n310,2", {}, "--reading-column"),
        ("true/K,reading/furlong\n300,1\n310,2", {}, "not a unit"),
        ("true/psig,reading/V\n1,1\n2,2", {}, "gauge pressure"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_bad_input_is_refused_with_its_cause(text, options, message):
    with pytest.raises(InputError, match=re.escape(message)):
        calibrate(text, **options)


NUMBERS = st.sampled_from([0, 0.01, 1, -1, 29.7646, 100, 138.5, 1e-300, 1e300, 1e14, "", "1(1)"])


@given(
    st.sampled_from(["t/C,R/ohm", "t/C,W", "true/Pa,reading/V"]),
    st.lists(st.tuples(NUMBERS, NUMBERS), min_size=1, max_size=5),
    st.sampled_from([None, "its90", "cvd", "polynomial"]),
)
def test_any_numbers_give_a_finite_result_or_a_message(header, cells, equation):
    with suppress(InputError):
        found = calibrate(rows(header, *zip(*cells, strict=True)), equation=equation)
        assert all(map(math.isfinite, coefficients(found).values()))
