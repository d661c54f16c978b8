"""Curves with a known fault get their warning, and sound ones get none."""

from dataclasses import replace
from importlib.resources import files

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reduction.curves import fit_curve, fit_table
from reduction.curves.diagnostics.diagnosis import diagnose
from reduction.curves.presentation.warnings import doubt_notice
from reduction.errors import InputError
from tests.benchmarks.outliers import bromine_trifluoride, points_of, rates
from tests.reduction.transpiration.test_fluorobenzenes import COMPOUNDS, warned

CODES = {
    "outlier", "residual_trend", "drift", "hysteresis", "poorly_determined_c", "unphysical_c",
    "implausible_enthalpy", "implausible_entropy",
}  # fmt: skip
RISING = np.linspace(312, 428, 15)
THERE_AND_BACK = np.concatenate([RISING[::2], RISING[-2::-2]])


def measured(t, noise=3e-4):
    return bromine_trifluoride(t) * np.exp(np.random.default_rng(1).normal(0, noise, len(t)))


def examined(points, model="antoine", phase="liquid", weights="none"):
    flags, doubts = diagnose(points, fit_curve(points, model, weights), phase)
    return flags, {w.code: w.message for w in map(doubt_notice, doubts)}


def codes(t, p, times=None, **options):
    return set(examined(points_of(t, p, times=times), **options)[1])


@pytest.mark.parametrize(("size", "weights", "least"), [(7, "none", 0.75), (12, "stated", 0.9)])
def test_a_ten_sigma_error_is_found_and_clean_tables_are_seldom_flagged(size, weights, least):
    found, false = rates(size, weights, trials=100)
    assert found >= least
    assert false <= 0.07


@pytest.mark.parametrize("size", [5, 7, 15, 200])
def test_exact_points_get_no_warning(size):
    t = np.linspace(312, 428, size)
    assert codes(t, bromine_trifluoride(t), times=np.arange(size)) == set()


def test_an_outlier_is_named_by_its_row_and_flagged_by_its_index():
    p = measured(RISING)
    p[6] *= 1.05
    points = points_of(RISING, p)
    points[0] = replace(points[0], used=False)
    flags, warnings = examined(points)
    assert flags == {6: ("outlier",)}
    assert list(warnings) == ["outlier"]
    assert warnings["outlier"].startswith("Point 7 lies 5 % above")


@pytest.mark.parametrize("errors", [{4: 1.02, 10: 1.02}, {7: 3.0}, {0: 0.9}, {3: 2.0, 9: 1.01}])
def test_bad_points_neither_hide_each_other_nor_accuse_good_ones(errors):
    p = measured(RISING)
    p[list(errors)] *= list(errors.values())
    assert set(examined(points_of(RISING, p))[0]) == set(errors)


def test_a_point_within_its_own_uncertainty_is_no_outlier():
    p = measured(RISING, noise=1e-5)
    p[6] *= 1.001
    assert examined(points_of(RISING, p, np.full(15, 0.001)), weights="stated") == ({}, {})


def test_a_gauge_with_constant_noise_seldom_gets_its_low_points_flagged():
    random = np.random.default_rng(1)
    tables = [bromine_trifluoride(RISING) + random.normal(0, 5, 15) for _ in range(60)]
    assert sum("outlier" in codes(RISING, p) for p in tables) <= 6


def test_a_straight_line_through_a_curve_leaves_a_trend_and_no_drift():
    found = codes(RISING, measured(RISING), np.arange(15), model="clausius-clapeyron")
    assert found == {"residual_trend"}


def test_air_in_the_sample_makes_c_too_high():
    assert "leaks" in examined(points_of(RISING, measured(RISING) + 1500))[1]["unphysical_c"]


def test_gauge_pressures_make_c_too_low():
    t = np.linspace(410, 480, 10)
    assert "absolute" in examined(points_of(t, measured(t) - 101325))[1]["unphysical_c"]


def test_a_narrow_range_does_not_determine_c():
    t = np.linspace(350, 360, 10)
    assert codes(t, measured(t, noise=1e-3)) == {"poorly_determined_c"}


@pytest.mark.parametrize(
    ("offset", "factor", "code"),
    [
        (0, 1e-3, "implausible_entropy"),
        (0, 1e3, "implausible_entropy"),
        (273.15, 1, "implausible_entropy"),
        (-273.15, 1, "implausible_enthalpy"),
    ],
)
def test_a_wrong_unit_is_implausible(offset, factor, code):
    assert code in codes(RISING + offset, measured(RISING) * factor)


@pytest.mark.parametrize(
    ("name", "kelvin", "joules", "phase"),
    [
        # Rounded handbook values of the temperature at 1 atm and the enthalpy there.
        ("hydrogen", 20.4, 900, "liquid"),
        ("neon", 27.1, 1710, "liquid"),
        ("nitrogen", 77.4, 5570, "liquid"),
        ("ethanol", 351.4, 38600, "liquid"),
        ("water", 373.1, 40700, "liquid"),
        ("mercury", 630, 59100, "liquid"),
        ("cesium", 944, 64000, "liquid"),
        ("carbon dioxide", 194.7, 25200, "crystal"),
    ],
)
def test_real_substances_are_plausible(name, kelvin, joules, phase):
    t = kelvin * np.linspace(0.7, 1, 9)
    p = 101325 * np.exp(joules / 8.314 * (1 / kelvin - 1 / t))
    assert codes(t, p, phase=phase) == set()


def test_a_leak_is_a_drift_in_a_run_and_a_hysteresis_in_a_table():
    order = np.arange(15)
    p = measured(THERE_AND_BACK) + 10 * order
    assert "drift" in codes(THERE_AND_BACK, p, 600 * order)
    assert {"drift", "hysteresis"} & codes(THERE_AND_BACK, p) == {"hysteresis"}


def test_a_lagging_sample_shows_hysteresis_in_time_order_whatever_the_row_order():
    lag = np.where(np.arange(15) < 8, -0.1, 0.1)
    rows = np.argsort(THERE_AND_BACK)
    assert "hysteresis" in codes(THERE_AND_BACK[rows], measured(THERE_AND_BACK + lag)[rows], rows)


def test_a_sound_series_there_and_back_gets_no_warning():
    assert codes(THERE_AND_BACK, measured(THERE_AND_BACK), np.arange(15)) == set()


def test_the_published_tables_get_no_warning():
    result = fit_table(files("daq") / "examples" / "brf3.csv")
    assert not CODES & {w.code for w in result.warnings}
    assert not CODES & {code for name in COMPOUNDS for code in warned(name)}


@settings(max_examples=60, deadline=None)
@given(
    st.lists(
        st.tuples(st.floats(1, 3000), st.floats(-200, 200), st.sampled_from([0.0, 1.0, 1e9])),
        min_size=2,
        max_size=12,
    ),
    st.sampled_from(["antoine", "clausius-clapeyron", "cox"]),
)
def test_whatever_can_be_fitted_can_be_diagnosed(rows, model):
    t, log_p, times = np.transpose(rows)
    points = points_of(np.sort(t), np.exp(np.sort(log_p)), times=times)
    try:
        fit = fit_curve(points, model)
    except InputError:
        return
    flags, doubts = diagnose(points, fit, "liquid")
    assert set(flags) <= set(range(len(points)))
    assert {w.code for w in map(doubt_notice, doubts)} <= CODES
