import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reduction.errors import InputError
from reduction.statistics.averaging import average, last_digit
from reduction.substances.formulas import molar_mass


@pytest.mark.parametrize("correlation", [0.0, 0.8])
def test_the_uncertainty_of_a_mean_allows_for_autocorrelation(correlation):
    random, count = np.random.default_rng(1), 600
    series = random.normal(size=(200, count))
    for n in range(1, count):
        series[:, n] = correlation * series[:, n - 1] + (1 - correlation**2) ** 0.5 * series[:, n]
    # The variance of the mean of a first-order autoregression with unit variance.
    expected = ((1 + correlation) / (1 - correlation) / count) ** 0.5
    assert np.mean([average(list(row)).u for row in series]) == pytest.approx(expected, rel=0.1)


@given(st.lists(st.floats(-1e9, 1e9), min_size=2, max_size=50))
def test_a_mean_is_known_no_worse_than_the_spread(values):
    mean, u, dof = average(values)
    assert mean == pytest.approx(np.mean(values), abs=1e-6)
    assert 0 <= u <= max(values) - min(values) + 1e-6
    assert 1 <= dof <= len(values) - 1


def test_the_last_digit_is_the_finest_that_any_reading_shows():
    assert last_digit([25.5, 25.51, 0.1 + 0.2]) == pytest.approx(0.01)
    assert last_digit([100.0]) == 1


@pytest.mark.parametrize(
    ("formula", "grams"), [("C6H4ClF", 130.55), ("(CH3)2CO", 58.08), ("C₁₀H₈", 128.17)]
)
def test_molar_masses_from_formulas(formula, grams):
    assert molar_mass(formula) * 1000 == pytest.approx(grams, abs=0.01)


@pytest.mark.parametrize("formula", ["", "c6h6", "C6H4CIF?", "Xx2", "(CH3", "2H", "C0", "()"])
def test_what_is_no_formula_is_refused(formula):
    with pytest.raises(InputError, match="not a chemical formula"):
        molar_mass(formula)
