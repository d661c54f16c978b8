import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reduction.curves import fit_curve
from reduction.errors import InputError
from reduction.quantities.uncertainty import Quantity, Source, covariance
from reduction.results.text import render_text
from reduction.substances.heat_capacity import estimate_delta_cp
from tests.reduction.curves.test_curves import codes, points, result

R, THETA = 8.314462618, 298.15
T = np.linspace(305, 345, 9)
NOISE = np.exp(np.random.default_rng(1).normal(0, 0.01, len(T)))


def cp(value, u=None):
    return Quantity(value, "J/(mol K)").with_error(Source("cp"), u)


def curve(t, p=11.0, enthalpy=72440.0, delta_cp=-35.0):
    bend = THETA / t - 1 + np.log(t / THETA)
    return p * np.exp((enthalpy * (1 / THETA - 1 / t) + delta_cp * bend) / R)


def test_clarke_glew_gives_its_check_values():
    fit = fit_curve(points(T, curve(T)), "clarke-glew", delta_cp=cp(-35))
    assert fit.pressure(323.15).value == pytest.approx(104.0967, abs=5e-5)
    assert fit.enthalpy(323.15).value == pytest.approx(71565, abs=0.5)
    assert fit.pressure(300).value == fit.pressure(300.0).value


@given(st.floats(-5, 10), st.floats(3e4, 1.5e5), st.floats(-150, 0), st.floats(200, 400))
def test_exact_constants_are_recovered_with_delta_cp_fitted(log_p, enthalpy, delta_cp, lowest):
    t = np.linspace(lowest, lowest + 40, 6)
    exact = points(t, curve(t, math.exp(log_p), enthalpy, delta_cp))
    expected = [-R * THETA * (log_p - math.log(1e5)), enthalpy, delta_cp]
    assert fit_curve(exact, "clarke-glew", delta_cp="fit").constants == pytest.approx(
        expected, abs=1e-4
    )


def test_the_reference_state_carries_the_uncertainty_of_delta_cp():
    def reference(delta_cp):
        made = result(points(T, curve(T) * NOISE), model="clarke-glew", delta_cp=delta_cp)
        return made.data["reference"]

    exact, shifted, uncertain = reference(cp(-35)), reference(cp(-25)), reference(cp(-35, 10))
    for name in ("enthalpy", "entropy", "gibbs_energy", "pressure"):
        moved = shifted[name]["value"] - exact[name]["value"]
        assert uncertain[name]["u"] == pytest.approx(math.hypot(exact[name]["u"], moved), rel=2e-3)
    gibbs = -R * THETA * math.log(exact["pressure"]["value"] / 1e5)
    assert exact["gibbs_energy"]["value"] == pytest.approx(gibbs)
    assert exact["entropy"]["value"] == pytest.approx((exact["enthalpy"]["value"] - gibbs) / THETA)


def test_clausius_clapeyron_is_the_straight_line():
    p = curve(T) * NOISE
    (b, a), matrix = np.polyfit(-1 / T, np.log(p), 1, cov=True)
    fit = fit_curve(points(T, p), "clausius-clapeyron")
    assert fit.constants == pytest.approx([a, b])
    heat = fit.enthalpy(400)
    assert (heat.value, heat.u) == pytest.approx((R * b, R * math.sqrt(matrix[0, 0])))


def test_two_fits_are_uncorrelated():
    first, second = (fit_curve(points()).enthalpy(350) for _ in range(2))
    assert first.u > 0
    assert covariance(first, second) == 0


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"model": "clarke-glew"}, "--delta-cp"),
        ({"model": "antoine", "delta_cp": "fit"}, "has no ΔCp"),
        ({"model": "clausius-clapeyron", "delta_cp": cp(0)}, "has no ΔCp"),
        ({"phase": "gas"}, "liquid or crystal"),
    ],
)
def test_options_that_do_not_go_together_are_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        result([], require_fit=False, **options)


def test_a_positive_delta_cp_is_questioned():
    made = result(points(T, curve(T)), model="clarke-glew", delta_cp=cp(35))
    assert "delta_cp_sign" in codes(made)


def test_a_crystal_sublimes_and_has_no_boiling_point():
    made = result(points(T, curve(T) * NOISE), phase="crystal")
    assert made.headline.startswith("Enthalpy of sublimation")
    assert made.data["normal_boiling_point"] is None
    assert "vaporization" not in render_text(made).lower()


@pytest.mark.parametrize(
    ("phase", "condensed", "expected"), [("crystal", 165.7, -25.6), ("liquid", 177.8, -56.8)]
)
def test_chickos_rule_is_shown_as_an_estimate(phase, condensed, expected):
    estimate = estimate_delta_cp(cp(condensed), phase)
    assert estimate.value == pytest.approx(expected, abs=0.05)
    made = result(points(T, curve(T)), model="clarke-glew", delta_cp=estimate)
    assert made.data["reference"]["delta_cp_origin"] == "estimated"
    assert "estimated by Chickos's rule" in render_text(made)


def test_a_negative_heat_capacity_is_taken_for_a_misplaced_difference():
    with pytest.raises(InputError, match="--delta-cp"):
        estimate_delta_cp(cp(-56.8), "liquid")
