import math
import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import curve_fit

from reduction.curves import MODELS, CurveOptions, fit_curve
from reduction.curves.antoine import Antoine
from reduction.curves.cox import Cox
from reduction.errors import InputError
from reduction.quantities.uncertainty import Quantity, Source
from reduction.results.text import render_text
from tests.reduction.curves.test_curves import BENZENE, matrix, points, result

NAPHTHALENE = (3.272310, -2.663498e-4, -2.929123e-9, 993.5, 353.37)  # the crystal
# Benzene, from the tables of chemicals 1.5.2: a, b, c, d, pc and Tc, then p at 298.15 K.
WAGNER = {
    "wagner": ((-7.01433, 1.55256, -1.8479, -3.713, 4898000.0, 562.16), 12692.4),
    "wagner-3-6": ((-6.94739, 1.25253, -2.53686, -3.49284, 4895600.0, 562.1), 12675.2),
}
TC, PC = Quantity(562.16, "K"), Quantity(4898000.0, "Pa")
WIDE = np.linspace(280, 550, 15)


def cox(t, a0, a1, a2, p0, t0):
    return np.log(p0) + (1 - t0 / t) * np.exp(a0 + a1 * t + a2 * t**2)


def benzene(t, model="wagner"):
    from chemicals.vapor_pressure import Wagner, Wagner_original

    *abcd, pc, tc = WAGNER[model][0]
    return np.array(
        [(Wagner if model == "wagner" else Wagner_original)(x, tc, pc, *abcd) for x in t]
    )


def noisy(p, size=1e-4, seed=1):
    return p * np.exp(np.random.default_rng(seed).normal(0, size, len(p)))


def fitted(t, p, model="wagner", tc=TC, pc=PC):
    delta_cp = "fit" if model == "clarke-glew" else None
    options = CurveOptions(model, delta_cp=delta_cp, critical_temperature=tc, critical_pressure=pc)
    return fit_curve(points(t, p), options.chosen_model())


def test_benzenes_antoine_constants_give_the_check_value():
    log_p = Antoine().log_pressure(np.array([298.15]), np.array(BENZENE))
    assert np.exp(log_p) == pytest.approx([12682.8], abs=0.05)


@pytest.mark.parametrize("model", WAGNER)
def test_each_wagner_form_recovers_benzenes_constants_and_check_value(model):
    constants, check = WAGNER[model]
    pc, tc = Quantity(constants[4], "Pa"), Quantity(constants[5], "K")
    fit = fitted(WIDE, benzene(WIDE, model), model, tc, pc)
    assert fit.constants == pytest.approx(constants, rel=1e-8)
    assert fit.pressure(298.15).value == pytest.approx(check, abs=0.05)


@pytest.mark.parametrize("t0", [None, 353.37])
def test_cox_gives_naphthalenes_check_values_from_either_reference_point(t0):
    t = np.linspace(260, 350, 12)
    fit = fit_curve(points(t, np.exp(cox(t, *NAPHTHALENE))), Cox(t0))
    assert fit.parameters["T0"].value == (t0 or 305)
    assert fit.pressure(298.15).value == pytest.approx(10.9236, abs=5e-5)
    assert fit.pressure(323.15).value == pytest.approx(103.448, abs=5e-4)
    assert fit.enthalpy(298.15).value == pytest.approx(72444, abs=0.5)
    assert not t0 or fit.constants == pytest.approx(NAPHTHALENE, rel=1e-5)


def test_cox_agrees_with_scipy_in_constants_and_covariance():
    p = noisy(benzene(WIDE), 1e-3)
    fit = fitted(WIDE, p, "cox")
    scale = np.array([1, 1e-3, 1e-6, 1e5])
    best, spread = curve_fit(
        lambda t, *x: cox(t, *(x * scale), 415), WIDE, np.log(p), [2.5, -1, 1, 5], xtol=1e-13
    )
    assert fit.constants[:4] == pytest.approx(best * scale, rel=1e-5)
    assert matrix(fit)[:4, :4] / np.outer(scale, scale) == pytest.approx(spread, rel=1e-3)


@settings(max_examples=25)
@given(st.floats(20, 900), st.floats(1.1, 2), st.floats(1.5, 3.5), st.floats(-0.5, 0.1))
def test_cox_needs_no_starting_values(low, ratio, a0, bend):
    t = np.linspace(low, low * ratio, 9)
    log_p = cox(t, a0, bend / low, 0, 1e3, float(f"{(t[0] + t[-1]) / 2:.4g}"))
    fit = fitted(t, np.exp(log_p), "cox")
    assert fit.model.log_pressure(t, fit.constants) == pytest.approx(log_p, abs=1e-8)


def test_wagner_fits_the_critical_pressure_if_it_is_not_given():
    log_pc = fitted(WIDE, noisy(benzene(WIDE)), pc=None).parameters["ln(pc/Pa)"]
    assert abs(log_pc.value - math.log(PC.value)) < 3 * log_pc.u < 3e-3


def test_the_uncertainty_of_tc_reaches_the_results_as_a_refit_shows():
    p, source = benzene(WIDE), Source("Tc")
    fit = fitted(WIDE, p, tc=TC.with_error(source, 0.01))
    moved = fitted(WIDE, p, tc=Quantity(TC.value + 0.01, "K"))
    for evaluate in ("pressure", "enthalpy"):
        before, after = (getattr(each, evaluate)(555.0) for each in (fit, moved))
        assert before.components[source] == pytest.approx(after.value - before.value, rel=0.01)


def test_wagner_is_inverted_up_to_the_critical_point_and_no_further():
    fit = fitted(WIDE, benzene(WIDE))
    assert fit.temperature(benzene([561.0])[0]).value == pytest.approx(561.0)
    assert fit.pressure(TC.value).value == pytest.approx(PC.value)
    with pytest.raises(InputError, match="does not reach"):
        fit.temperature(5e6)
    with pytest.raises(InputError, match="above the critical temperature"):
        fit.pressure(563.0)


@pytest.mark.parametrize(("name", "pc"), [*((name, PC) for name in MODELS), ("wagner", None)])
def test_models_broadcast_and_their_derivatives_are_true(name, pc):
    fit = fitted(WIDE, noisy(benzene(WIDE)), name, pc=pc)
    model, c = fit.model, fit.constants
    t = np.array([WIDE, WIDE + 1, WIDE - 1])
    batch = c[:, None, None] * np.array([1, 1.001, 0.999])[:, None]
    for function in (model.log_pressure, model.slope, model.gradient):
        singly = np.array([function(t[i], batch[:, i, 0]) for i in range(3)])
        assert function(t, batch) == pytest.approx(singly)
    for step, column in zip(np.diag(1e-6 * c), model.gradient(WIDE, c).T, strict=True):
        change = model.log_pressure(WIDE, c + step) - model.log_pressure(WIDE, c - step)
        assert change / 2 == pytest.approx(column * step.sum(), rel=1e-5, abs=1e-13)
    change = model.log_pressure(WIDE + 1e-3, c) - model.log_pressure(WIDE - 1e-3, c)
    assert change / 2e-3 == pytest.approx(model.slope(WIDE, c))


def test_the_printed_cox_constants_reproduce_the_printed_check_value():
    made = result(points(WIDE, noisy(benzene(WIDE))), model="cox")
    facts = dict(next(s for s in made.sections if s.title == "Cox equation").items)
    constants = [float(facts[name].split()[0]) for name in ("A0", "A1", "A2", "p0", "T0")]
    p, t = map(float, re.fullmatch(r"(\S+) Pa at (\S+) K", facts["Check value"]).groups())
    assert math.exp(cox(t, *constants)) == pytest.approx(p, rel=1e-5)


def test_looked_up_constants_are_labeled_and_yield_to_given_ones():
    made = result(
        points(WIDE, benzene(WIDE)), model="wagner", compound="71-43-2", critical_temperature=TC
    )
    equation = made.data["equation"]
    assert equation["parameters"]["pc"]["value"] == pytest.approx(PC.value, rel=0.01)
    assert equation["parameters"]["Tc"]["value"] == TC.value
    assert equation["fixed"]["Tc"] is None
    assert "benzene" in equation["fixed"]["pc"]
    assert "looked up" in render_text(made)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"critical_temperature": None}, "--critical-temperature.*--compound"),
        ({"critical_temperature": Quantity(500.0, "K")}, "above the critical temperature"),
        ({"critical_pressure": Quantity(-1.0, "Pa")}, "--critical-pressure"),
        ({"critical_pressure": Quantity(4898.0, "Pa")}, "constants that no substance has"),
        ({"compound": " "}, "does not know"),
        ({"phase": "crystal"}, "a liquid only"),
    ],
)
def test_wagner_says_what_is_wrong(changes, message):
    options = replace(CurveOptions("wagner", critical_temperature=TC), **changes)
    with pytest.raises(InputError, match=message):
        fit_curve(points(WIDE, benzene(WIDE)), options.chosen_model())


@pytest.mark.parametrize("model", ["cox", "wagner"])
def test_a_narrow_noisy_range_is_refused_rather_than_given_wild_constants(model):
    t = np.linspace(300, 302, 8)
    with pytest.raises(InputError, match="fewer constants"):
        fitted(t, noisy(benzene(t), 3e-3), model, pc=None)
