import json
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reduction.curves import CurveOptions
from reduction.errors import InputError
from reduction.quantities.uncertainty import Quantity, Source, covariance
from reduction.results.result import Facts
from reduction.results.text import render_grid, render_text
from reduction.transpiration import (
    Collection,
    GcCalibration,
    TranspirationOptions,
    carrier_moles,
    transpiration_result,
)
from reduction.transpiration.plateau import plateau_test
from tests.reduction.curves.test_curves import codes
from tests.reduction.curves.test_linear_models import R, cp, curve

M, TOTAL, CARRIER = 0.128174, 1e5, 0.05
T = np.linspace(280, 320, 9)
LIQUID = {"p": 1300.0, "enthalpy": 44000.0, "delta_cp": -35.0}
GRID_T, GRID_FLOW = np.repeat(np.linspace(283, 319, 6), 3), np.tile([1e-7, 1.5e-7, 2e-7], 6)


def collected(t, p, trap=0.0, flows=None):
    """What a trap would hold: the vapor that enters it, less the vapor that leaves."""
    masses = M * CARRIER * (p / (TOTAL - p) - trap / (TOTAL - trap))
    return [
        Collection(
            i + 1,
            Quantity(float(t[i]), "K"),
            Quantity(float(mass), "kg"),
            Quantity(CARRIER, "mol"),
            Quantity(TOTAL, "Pa"),
            None if flows is None else float(flows[i]),
        )
        for i, mass in enumerate(masses)
    ]


def reduced(collections, *, dalton="full", trap=None, given=None, strict=True, trails=(), **fit):
    fit = CurveOptions(**{"model": "clarke-glew", "delta_cp": cp(-35), **fit})
    cold = Quantity(trap, "K") if isinstance(trap, int | float) else trap
    options = TranspirationOptions(M, fit, dalton, cold, given)
    made = transpiration_result(
        collections, title="t", options=options, require_fit=strict, trails=dict(trails)
    )
    json.dumps(made.to_json(), allow_nan=False)
    render_text(made, trails=True)
    return made


def pressures(made):
    return [p["pressure"] and p["pressure"]["value"] for p in made.data["points"]]


@pytest.mark.parametrize(
    ("wet", "dalton", "expected"), [(True, "full", 49.392), (False, "dilute", 48.027)]
)
def test_the_worked_example_of_a_soap_film_meter(wet, dalton, expected):
    carrier = Quantity(carrier_moles(2e-3, 296.15, 1e5, wet), "mol")
    point = Collection(1, Quantity(310, "K"), Quantity(5e-6, "kg"), carrier, Quantity(1e5, "Pa"))
    made = reduced([point], dalton=dalton, strict=False)
    assert pressures(made) == pytest.approx([expected], abs=5e-4)


def test_carrier_moles_give_the_check_values():
    assert carrier_moles(2e-3, 296.15, 1e5, True) == pytest.approx(0.0789408, abs=5e-8)
    for t, molar_volume in ((273.15, 22413.97), (293.15, 24055.12), (298.15, 24465.40)):
        assert carrier_moles(molar_volume * 1e-6, t, 101325, False) == pytest.approx(1, abs=3e-7)
    for t, water in ((293.15, 2339.194), (298.15, 3169.824)):
        assert carrier_moles(R * t, t, 1e5, True) == pytest.approx(1e5 - water, abs=5e-4)


@pytest.mark.parametrize(("t", "p"), [(22, 1e5), (380, 1e5), (295, 1013), (295, 0)])
def test_a_wet_meter_needs_liquid_water(t, p):
    with pytest.raises(InputError, match=f"{t} K and {p:g} Pa"):
        carrier_moles(1e-3, t, p, True)


@given(st.floats(-3, 8), st.floats(4e4, 7e4), st.floats(77, 265))
def test_the_trap_term_restores_the_true_curve(log_p, enthalpy, trap):
    true = {"p": math.exp(log_p), "enthalpy": enthalpy}
    t = T[::2]
    made = reduced(collected(t, curve(t, **true), curve(trap, **true)), trap=trap)
    assert pressures(made) == pytest.approx(curve(t, **true), rel=1e-7)
    assert made.data["reference"]["enthalpy"]["value"] == pytest.approx(enthalpy, rel=1e-7)


def test_naphthalene_crystals_give_the_enthalpy_of_sublimation():
    def cox(t):  # Růžička et al. (2005)
        exponent = 3.272310 - 2.663498e-4 * t - 2.929123e-9 * t**2
        return 993.5 * np.exp((1 - 353.37 / t) * np.exp(exponent))

    made = reduced(collected(T, cox(T), cox(243.15)), trap=243.15, phase="crystal", delta_cp="fit")
    reference = made.data["reference"]
    assert reference["pressure"]["value"] == pytest.approx(10.9236, rel=1e-4)
    assert reference["enthalpy"]["value"] == pytest.approx(72444, abs=10)
    assert made.data["trap_pressure"]["value"] == pytest.approx(0.014, abs=0.001)
    assert made.headline.startswith("Enthalpy of sublimation 72.4")
    assert made.data["normal_boiling_point"] is None


@pytest.mark.parametrize("weights", ["none", "stated"])
def test_the_uncertainty_includes_the_feedback_through_the_trap(weights):
    """Against the response of the whole reduction to each input in turn."""
    p = curve(T, **LIQUID) * np.exp(np.random.default_rng(2).normal(0, 0.01, len(T)))
    base = [
        replace(c, mass=c.mass.with_error(Source("m", c.row), 0.02 * c.mass.value))
        for c in collected(T, p, curve(255.0, **LIQUID))
    ]

    def heat(collections, trap=255.0):
        return reduced(collections, trap=trap, weights=weights).data["reference"]["enthalpy"]

    made = reduced(base, trap=255.0, weights=weights)
    scatter = made.data["fit"]["rms_relative_residual"] * math.sqrt(9 / 7)
    center, parts = heat(base)["value"], []
    for i, c in enumerate(base):
        nudged = replace(c, mass=replace(c.mass, value=c.mass.value * 1.0001))
        moved = (heat([*base[:i], nudged, *base[i + 1 :]])["value"] - center) / 1e-4
        p_i = pressures(made)[i]
        from_mass = c.mass.value / (M * CARRIER) * (TOTAL - p_i) ** 2 / TOTAL / p_i
        parts.append(moved * (0.02 if weights == "stated" else scatter / from_mass))
    assert heat(base)["u"] == pytest.approx(math.hypot(*parts), rel=0.02)
    cold = Quantity(255.0, "K", {Source("trap"): 1.0})
    from_trap = (heat(base, 255.01)["value"] - center) / 0.01
    expected = math.hypot(heat(base)["u"], from_trap)
    assert heat(base, cold)["u"] == pytest.approx(expected, rel=0.01)


def test_a_given_trap_pressure_is_used_and_a_missing_one_is_assumed():
    points = collected(T, curve(T, **LIQUID), 30.0)
    made = reduced(points, given=Quantity(30.0, "Pa"))
    assert pressures(made) == pytest.approx(curve(T, **LIQUID))
    assert "assumed" not in codes(made)
    assert "assumed" in codes(reduced(points))


def test_a_warm_trap_is_refused_but_does_not_stop_a_live_view():
    points = collected(T, curve(T))
    with pytest.raises(InputError, match="not colder"):
        reduced(points, trap=290)
    assert "no_trap_term" in codes(reduced(points, trap=290, strict=False))


def test_a_point_waits_for_its_mass_without_pulling_the_fit():
    points = collected(T, curve(T))
    waiting = replace(points[0], row=10, mass=Quantity(math.nan, "kg"), used=False)
    made = reduced([*points, waiting], trap=243, trails={9: Facts("Ten", [("raw", "1")])})
    last = made.data["points"][-1]
    assert (last["pressure"], last["mass"], last["flags"]) == (None, None, ["waiting"])
    assert made.data["reference"] == reduced(points, trap=243).data["reference"]
    assert made.points.rows[-1][2:] == ["", "", "waiting"]
    assert made.trails[9].items[0] == ("raw", "1")
    assert "Sample escaping the trap" in dict(made.trails[0].items)
    assert max(map(len, render_grid(made.points).splitlines())) <= 56


ANY = st.one_of(st.floats(1e-7, 1e-3), st.sampled_from([0.0, -1.0, math.nan, math.inf]))


@pytest.mark.filterwarnings("error")
@given(
    st.lists(st.tuples(st.floats(200, 500), ANY, ANY, ANY, st.booleans()), max_size=6),
    st.sampled_from([cp(-35), "fit"]),
)
def test_a_live_view_lists_any_points(rows, delta_cp):
    points = [
        Collection(
            i,
            Quantity(t, "K"),
            Quantity(m, "kg"),
            Quantity(n, "mol"),
            Quantity(1e5, "Pa"),
            flow,
            used=used,
        )
        for i, (t, m, n, flow, used) in enumerate(rows)
    ]
    made = reduced(points, trap=243, strict=False, delta_cp=delta_cp)
    assert len(made.points.rows) == len(made.trails) == len(rows)
    assert all(p is None or 0 < p <= 1e5 for p in pressures(made))


def test_only_what_was_asked_for_is_called_extrapolated():
    made = reduced(collected(T, curve(T, **LIQUID)), trap=200)
    assert made.data["normal_boiling_point"]["value"] > T[-1]
    assert "extrapolation" not in codes(made)
    assert codes(reduced(collected(T + 30, curve(T + 30)), at=(320,))).count("extrapolation") == 1


def test_antoine_stands_beside_the_fit_or_says_why_not():
    p = 10 ** (8.98523 - 1184.24 / (T - 55.578))
    constants = reduced(collected(T, p)).data["antoine"]["parameters"].values()
    assert [q["value"] for q in constants] == pytest.approx([8.98523, 1184.24, -55.578])
    bent = reduced(collected(T, np.exp(T / 50)))
    assert bent.data["antoine"] is None
    assert "no finite minimum" in render_text(bent)


def alarm_rate(loss, trials):
    rng, alarms = np.random.default_rng(3), 0
    for _ in range(trials):
        t = GRID_T + rng.normal(0, 0.5, 18)
        p = curve(t, **LIQUID) * (1 - loss * (GRID_FLOW / 1e-7 - 1)) * rng.normal(1, 0.01, 18)
        alarms += plateau_test(t, p, list(GRID_FLOW), [1.0] * 18).status == "dependent"
    return alarms / trials


def test_the_plateau_test_rarely_cries_wolf_and_finds_a_three_percent_loss():
    assert 0.004 <= alarm_rate(0.0, 2000) <= 0.017  # 1 %, within three binomial deviations
    assert alarm_rate(0.03, 200) > 0.9


@pytest.mark.parametrize(("loss", "words"), [(0.05, "falls.*unsaturated"), (-0.05, "rises")])
def test_flow_dependence_is_reported_with_its_direction(loss, words):
    p = curve(GRID_T) * np.exp(-loss * (GRID_FLOW / 1e-7 - 1))
    made = reduced(collected(GRID_T, p, flows=GRID_FLOW))
    assert made.data["plateau"]["change"]["value"] == pytest.approx(-loss)
    message = next(w.message for w in made.warnings if w.code == "flow_dependence")
    assert all(word in message for word in words.split(".*"))


@pytest.mark.parametrize(
    ("t", "flows", "status"),
    [
        (GRID_T, GRID_FLOW, "flat"),
        (np.full(18, 300.0), GRID_FLOW, "flat"),
        (GRID_T, None, "too_few_flows"),
        (GRID_T, np.linspace(1e-7, 1.04e-7, 18), "too_few_flows"),
        (GRID_T, np.minimum(GRID_FLOW, 1.5e-7), "too_few_flows"),
        (GRID_T, (330 - GRID_T) * 1e-8, "confounded"),
        (T[::3], GRID_FLOW, "too_few_points"),
    ],
)
def test_the_plateau_test_says_what_the_flows_can_show(t, flows, status):
    made = reduced(collected(t, curve(t), flows=flows), strict=False, delta_cp=cp(-200))
    assert made.data["plateau"]["status"] == status


def test_the_gc_line_is_that_of_gum_h3_and_its_error_is_shared():
    """The GUM's thermometer line, raised by 1: b(30 °C) = −0.1494(41), with slope 0.0021827."""
    t = [21.521, 22.012, 22.512, 23.003, 23.507, 23.999, 24.513, 25.002, 25.503, 26.010, 26.511]
    b = [-171, -169, -166, -159, -164, -165, -156, -157, -159, -161, -160]
    line, standard = GcCalibration(t, [1 + x / 1000 for x in b]), Quantity(1e-6, "kg")
    area = 1 - 0.1712038 + 10 * 0.00218270
    mass = line.mass(area, 1.0, standard)
    assert (mass.value, mass.u) == pytest.approx((30e-6, 0.0041386 / 0.0021827 * 1e-6), rel=1e-4)
    assert all(source.shared for source in mass.components)
    assert covariance(mass, line.mass(2 * area, 2.0, standard)) == pytest.approx(mass.u**2)
    assert (line.covers(0.835, 1.0), line.covers(area, 1.0)) == (True, False)


@given(st.floats(0.01, 100), st.floats(0.01, 100), st.floats(0.01, 100))
def test_one_gc_pair_is_a_response_factor(mass_ratio, area_ratio, area):
    mass = GcCalibration([mass_ratio], [area_ratio]).mass(area, 2.0, Quantity(1.0, "kg"))
    assert mass.value == pytest.approx(area / 2 * mass_ratio / area_ratio)


@pytest.mark.parametrize(
    "pairs", [([], []), ([1], [1, 2]), ([1, 2], [2, 1]), ([0], [1]), ([1], [math.nan])]
)
def test_a_gc_calibration_that_is_no_rising_line_is_refused(pairs):
    with pytest.raises(InputError, match="GC calibration"):
        GcCalibration(*pairs)


def test_a_trap_term_from_far_beyond_a_short_curve_is_warned_of():
    def warned(t):
        points = collected(t, curve(t, **LIQUID), curve(np.array([250.0]), **LIQUID)[0])
        return "trap_extrapolated" in codes(reduced(points, trap=250))

    assert warned(np.linspace(280, 283, 4))
    assert not warned(T)
