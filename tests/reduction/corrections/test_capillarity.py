import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.special import i0

from reduction.corrections.capillarity import CapillaryTable, capillary_depression
from reduction.errors import InputError

MERCURY = 0.450, 13545.85, 9.80665
OIL = 0.030, 900.0, 9.80665

# In mm, by bore, for heights of 0.2, 0.4, ... 1.8: solved separately by shooting and collocation
DEPRESSIONS = {
    6: (0.2540, 0.4997, 0.7294, 0.9366, 1.1166, 1.2663, 1.3843, 1.4706, 1.5263),
    8: (0.1262, 0.2497, 0.3678, 0.4782, 0.5787, 0.6677, 0.7440, 0.8067, 0.8554),
    10: (0.0690, 0.1368, 0.2023, 0.2645, 0.3223, 0.3750, 0.4218, 0.4621, 0.4954),
    12: (0.0396, 0.0786, 0.1165, 0.1528, 0.1869, 0.2184, 0.2469, 0.2720, 0.2934),
    14: (0.0234, 0.0464, 0.0689, 0.0905, 0.1109, 0.1299, 0.1472, 0.1626, 0.1760),
    16: (0.0140, 0.0278, 0.0413, 0.0542, 0.0665, 0.0780, 0.0886, 0.0980, 0.1063),
    18: (0.0084, 0.0168, 0.0249, 0.0327, 0.0402, 0.0471, 0.0535, 0.0593, 0.0644),
    20: (0.0051, 0.0101, 0.0150, 0.0198, 0.0243, 0.0285, 0.0324, 0.0359, 0.0390),
    22: (0.0031, 0.0061, 0.0091, 0.0120, 0.0147, 0.0173, 0.0196, 0.0217, 0.0236),
    25: (0.0014, 0.0029, 0.0043, 0.0056, 0.0069, 0.0081, 0.0092, 0.0102, 0.0111),
}


def in_mm(bore, height, liquid=MERCURY):
    return 1e3 * capillary_depression(bore * 1e-3, height * 1e-3, *liquid)


def capillary_length(sigma, density, g):
    return math.sqrt(sigma / (density * g))


@pytest.mark.parametrize(("bore", "row"), DEPRESSIONS.items())
def test_mercury_depressions_match_an_independent_solution(bore, row):
    assert [in_mm(bore, 0.2 * i) for i in range(1, 10)] == pytest.approx(row, abs=5e-5)


@pytest.mark.parametrize(
    ("bore", "sigma", "depression"),
    [(10, 0.4, 0.2701), (10, 0.5, 0.3755), (20, 0.4, 0.0178), (20, 0.5, 0.0316)],
)
def test_the_depression_grows_with_surface_tension(bore, sigma, depression):
    assert in_mm(bore, 1.0, (sigma, *MERCURY[1:])) == pytest.approx(depression, abs=5e-5)


@pytest.mark.parametrize("height", [0, 1e-300, 1e-7, 1e-3])
@pytest.mark.parametrize("bore", [4, 10, 40])
def test_a_nearly_flat_meniscus_has_the_bessel_limit(bore, height):
    limit = height / (i0(bore * 1e-3 / 2 / capillary_length(*MERCURY)) - 1)
    assert in_mm(bore, height) == pytest.approx(limit, rel=1e-5, abs=0)


def test_a_hemisphere_in_a_fine_tube_follows_rayleighs_form_of_jurins_law():
    radius = 1e-4
    rise = 2 * capillary_length(*OIL) ** 2 / radius - radius / 3
    assert capillary_depression(2 * radius, radius, *OIL) == pytest.approx(rise, rel=1e-5)


@pytest.mark.parametrize("c", [5, 0.5, 0.01, 1e-5])
@pytest.mark.parametrize("degrees", [80, 90, 95])
def test_an_oil_near_its_greatest_height_matches_integration_by_arc_length(c, degrees):
    def slopes(s, y):
        r, z, psi = y
        return math.cos(psi), math.sin(psi), c + z - math.sin(psi) / r

    def wall(s, y):
        return y[2] - math.radians(degrees)

    wall.terminal = True
    start = [1e-6, 0, c * 1e-6 / 2]
    profile = solve_ivp(slopes, (0, 50), start, "DOP853", events=wall, rtol=1e-9, atol=1e-18)
    a = capillary_length(*OIL)
    radius, height, _ = a * profile.y[:, -1]
    assert capillary_depression(2 * radius, height, *OIL) == pytest.approx(c * a, abs=1e-9)


@given(st.floats(4, 70), st.floats(0.01, 1.5))
def test_the_depression_grows_with_height_and_shrinks_with_bore(bore, height):
    assert 0 < in_mm(bore + 1, height) < in_mm(bore, height) < in_mm(bore, height + 0.01)


@given(st.floats(6, 30), st.floats(0, 1.8))
def test_a_tiny_step_gives_the_same_derivative_as_a_larger_one(bore, height):
    def derivative(step):
        return (in_mm(bore, height + step) - in_mm(bore, height - step)) / (2 * step)

    assert derivative(1e-6) == pytest.approx(derivative(5e-4), rel=1e-5)


def test_a_cistern_has_no_depression():
    assert in_mm(200, 1.5) == 0


@pytest.mark.parametrize(("bore", "height"), [(2, 1.5), (12, 3.4), (200, 3.4), (12, 1000)])
def test_a_meniscus_that_would_overhang_is_refused(bore, height):
    with pytest.raises(InputError, match=f"cannot be {height} mm high"):
        in_mm(bore, height)


TABLE = CapillaryTable([0.4e-3, 0.8e-3, 1.6e-3], [0.1e-3, 0.3e-3, 0.4e-3])


@pytest.mark.parametrize(
    ("height", "depression"), [(0.4, 0.1), (0.6, 0.2), (1.2, 0.35), (1.6, 0.4)]
)
def test_a_table_is_interpolated_linearly(height, depression):
    assert TABLE.depression(height * 1e-3) == pytest.approx(depression * 1e-3)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: in_mm(12, -0.5), "without a sign"),
        (lambda: in_mm(12, math.nan), "meniscus height"),
        (lambda: in_mm(0, 1), "bore"),
        (lambda: TABLE.depression(0.39e-3), r"0\.4 to 1\.6 mm"),
        (lambda: TABLE.depression(1.61e-3), "extend the table"),
        (lambda: CapillaryTable([1e-3], [1e-4]), "at least two"),
        (lambda: CapillaryTable([0, 1e-3], [0]), "one depression for each"),
        (lambda: CapillaryTable([1e-3, 1e-3], [0, 1e-4]), "increasing"),
        (lambda: CapillaryTable([0, 1e-3], [0, -1e-4]), "not negative"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()
