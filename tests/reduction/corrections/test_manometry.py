import math
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from reduction.corrections.capillarity import CapillaryTable
from reduction.corrections.manometry import Column, Oil, Sighting, column_terms, gas_head
from reduction.errors import InputError

G, MMHG = 9.80665, 133.322387415
# The worked column takes its 0.0704 mm from a table for σ = 0.450 N/m at 20 °C and standard
# gravity. This σ gives the table's σ/ρg at 23 °C and 9.801 m/s².
SIGMA = 0.450 * (13538.494 * 9.801) / (13545.85 * G)
U_TUBE = Column(12e-3, SIGMA, scale_expansion=18.4e-6, scale_true_at=293.15, gravity=9.801)
HALF_METER = Sighting(0.1, 0.6, 0.6e-3, 1.0e-3, temperature=296.15)
BAROMETER = Column(None, None, scale_expansion=18.4e-6, scale_true_at=273.15, gravity=G)
OIL_TUBE = replace(U_TUBE, surface_tension=0.030, oil=Oil(900, at=293.15, expansion=8e-4))
TABLE = CapillaryTable([0.5e-3, 1.5e-3], [0.1e-3, 0.3e-3])


def pressure(column, sighting, reference=0.0):
    return sum(column_terms(column, sighting, reference).values())


def capillary_term(column, sighting=HALF_METER):
    return column_terms(column, sighting, 0.0)["capillary depression"]


def test_the_worked_column():
    assert pressure(U_TUBE, HALF_METER) == pytest.approx(66358.39, abs=0.005)
    assert pressure(U_TUBE, HALF_METER, "vacuum") == pytest.approx(66358.61, abs=0.005)


def test_each_term_comes_in_order_with_the_size_of_its_hand_formula():
    by_hand = {
        "column as read": pytest.approx(500 * MMHG, rel=1e-12),
        "scale expansion": pytest.approx(500 * MMHG * 18.4e-6 * 3, rel=1e-9),
        "liquid density": pytest.approx(
            -500 * MMHG * 1.818e-4 * 23 / (1 + 1.818e-4 * 23), rel=1e-3
        ),
        "local gravity": pytest.approx(13538.494 * 0.5 * (9.801 - G), rel=1e-4),
        "capillary depression": pytest.approx(13538.494 * 9.801 * 0.0704e-3, rel=1e-3),
        "mercury vapor": pytest.approx(
            0.17126**0.4 * 0.26133**0.6, rel=2e-3
        ),  # between 20 and 25 °C
    }
    assert list(column_terms(U_TUBE, HALF_METER, "vacuum").items()) == list(by_hand.items())


@pytest.mark.parametrize(
    ("celsius", "mm", "correction"),
    [(20, 750, 2.44), (20, 760, 2.47), (20, 770, 2.51),
     (22, 750, 2.69), (22, 760, 2.72), (22, 770, 2.76)],
)  # fmt: skip
def test_a_brass_barometer_follows_the_crc_table(celsius, mm, correction):
    sighting = Sighting(0, mm * 1e-3, 0, 0, celsius + 273.15)
    assert mm - pressure(BAROMETER, sighting) / MMHG == pytest.approx(correction, abs=0.01)


def test_an_inch_scale_true_at_62_fahrenheit_follows_wards_table():
    barometer = replace(BAROMETER, scale_true_at=273.15 + (62 - 32) / 1.8)
    sighting = Sighting(0, 30 * 0.0254, 0, 0, 273.15 + (69 - 32) / 1.8)
    assert 30 - pressure(barometer, sighting) / MMHG / 25.4 == pytest.approx(0.110, abs=0.0005)


def test_a_cistern_barometer_is_corrected_for_its_tube_alone():
    barometer = replace(BAROMETER, surface_tension=0.450, reference_bore=8e-3)
    term = capillary_term(barometer, Sighting(0, 0.76, 1e-3, 1e-3, 293.15))
    assert term == pytest.approx(13545.85 * G * 0.5787e-3, rel=1e-4)


def test_a_table_replaces_the_calculation_and_a_flat_surface_needs_no_row():
    column, weight = replace(U_TUBE, capillary_table=TABLE), 13538.494 * 9.801
    assert capillary_term(column) == pytest.approx(weight * (0.20e-3 - 0.12e-3))
    assert capillary_term(column, replace(HALF_METER, sample_meniscus=0)) == pytest.approx(
        weight * 0.2e-3
    )


def test_an_oil_has_its_own_density_and_no_mercury_vapor():
    sighting = replace(HALF_METER, sample_meniscus=1e-3)
    terms = column_terms(OIL_TUBE, sighting, "vacuum")
    assert terms["column as read"] == pytest.approx(900 * G * 0.5)
    assert "mercury vapor" not in terms
    assert sum(terms.values()) == pytest.approx(
        900 / 1.0024 * 9.801 * 0.5 * (1 + 3 * 18.4e-6), rel=1e-12
    )


def test_an_oil_climbs_where_mercury_is_depressed():
    # With mercury's σ/ρ, the meniscus has the same shape upside down.
    density = 900 / 1.0024
    column = replace(OIL_TUBE, surface_tension=SIGMA * density / 13538.494)
    assert capillary_term(column) == pytest.approx(-density * 9.801 * 0.0704e-3, rel=1e-3)


@given(st.floats(0, 1), st.floats(0, 1), st.floats(0, 2e-3), st.floats(0, 2e-3))
def test_swapping_the_limbs_of_an_open_tube_mirrors_the_pressure(z1, z2, h1, h2):
    one = pressure(U_TUBE, Sighting(z1, z2, h1, h2, 296.15), 2e5)
    other = pressure(U_TUBE, Sighting(z2, z1, h2, h1, 296.15), 2e5)
    assert one + other == pytest.approx(4e5, abs=1e-8)


def test_a_barometer_above_the_open_limb_reads_low_by_the_weight_of_the_air():
    terms = column_terms(U_TUBE, replace(HALF_METER, temperature=293.15), 101325.0, 2.6)
    assert list(terms)[-2:] == ["reference limb", "air head"]
    assert terms["reference limb"] == 101325
    assert terms["air head"] == pytest.approx(1.204 * 9.801 * 2.0, rel=1e-3)  # dry air: 1.204 kg/m³


def test_gas_head_is_added_below_the_gauge_and_taken_off_above_it():
    assert gas_head(101325, 0.0280134, 0.5, 293.15, G) == pytest.approx(5.71, abs=0.005)
    assert gas_head(1, 0.0280134, -1, 293.15, G) == pytest.approx(-1.127e-4, abs=5e-8)
    assert gas_head(1, 0.044013, 1, 182.33, G) == pytest.approx(2.85e-4, abs=5e-7)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: pressure(U_TUBE, Sighting(0.6, 0.1, 0, 0, 296.15), "vacuum"), "swapped"),
        (lambda: column_terms(U_TUBE, HALF_METER, "vacuum", 1.0), "no barometer"),
        (lambda: pressure(U_TUBE, HALF_METER, "air"), "absolute pressure"),
        (lambda: pressure(U_TUBE, HALF_METER, -1.0), "absolute pressure"),
        (lambda: replace(HALF_METER, temperature=23), "temperature of the column"),
        (lambda: replace(HALF_METER, sample_top=math.nan), "sample top"),
        (lambda: replace(U_TUBE, surface_tension=None), "needs the surface tension"),
        (lambda: replace(U_TUBE, bore=12), "bore"),
        (lambda: replace(U_TUBE, gravity=980.1), "gravity"),
        (lambda: replace(U_TUBE, scale_expansion=18.4), "expansion of the scale"),
        (lambda: replace(U_TUBE, capillary_table=TABLE, reference_bore=8e-3), "different bores"),
        (lambda: Oil(0.9, 293.15, 8e-4), "density of the oil"),
        (lambda: gas_head(1e5, 28.0, 0.5, 293.15, G), "molar mass"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()
