import math
import re
from statistics import stdev

import pytest
from hypothesis import given
from hypothesis import strategies as st

from simulators.column import mercury_density, mercury_vapor_pressure
from simulators.meniscus import meniscus
from tests.simulators.bench import MMHG, Bench, cathetometer, stated

CAPILLARY_LENGTH = math.sqrt(0.45 / (13545.85 * 9.80665))
# Depression in mm in a 12 mm bore at σ = 0.45 N/m, for heights of 0.2 to 1.8 mm, by collocation.
DEPRESSIONS = (0.0396, 0.0786, 0.1165, 0.1528, 0.1869, 0.2184, 0.2469, 0.2720, 0.2934)


def depression(height):
    index, fraction = divmod(height / 0.2 - 1, 1)
    low, high = DEPRESSIONS[int(index) : int(index) + 2]
    return low + fraction * (high - low)


def column_pressure(seen, gravity=9.801):
    """The textbook reduction, for mercury and a brass scale that is true at 20 °C."""
    warming = seen["temperature"] - 20
    height = (seen["reference_top"] - seen["sample_top"]) * (1 + 18.4e-6 * warming)
    height += depression(seen["reference_meniscus"]) - depression(seen["sample_meniscus"])
    return (13545.854 - 2.4535 * warming) * gravity * height / 1e3


def fine(column=(), **settings):
    return cathetometer(column, repeatability=1e-8, **settings)


def test_mercury_has_its_published_density_and_vapor_pressure():
    assert mercury_density(298.15) == pytest.approx(13533.591, abs=1e-3)
    assert mercury_vapor_pressure(293.15) == pytest.approx(0.17126, abs=1e-5)


@pytest.mark.parametrize(("bore", "expected"), [(6, 1.1166), (12, 0.1869), (25, 0.0069)])
def test_a_meniscus_one_millimeter_high_has_the_tabulated_depression(bore, expected):
    slope = 0.6
    for _ in range(8):
        height, shift = meniscus(bore / 1e3, CAPILLARY_LENGTH, slope)
        slope *= 1e-3 / height
    assert shift * 1e3 == pytest.approx(expected, abs=1e-4)


@given(st.floats(1e-3, 0.05))
def test_a_flat_meniscus_meets_the_bessel_function_limit(bore):
    height, shift = meniscus(bore, CAPILLARY_LENGTH, 0.02)
    x = bore / 4 / CAPILLARY_LENGTH
    bessel = sum((x**k / math.factorial(k)) ** 2 for k in range(1, 40))  # I0 − 1
    assert shift == pytest.approx(height / bessel, rel=2e-3)


@pytest.mark.parametrize("mmhg", [18, 760, 1808])
def test_a_vacuum_column_balances_the_boiler_against_mercury_vapor(mmhg):
    bench = Bench(pressure=mmhg * MMHG, manometer=fine())
    seen = bench.read("manometer")
    assert min(seen.values()) > 0
    tolerance = 0.06 + 1e-6 * mmhg * MMHG  # the interpolated table, and 0.005 K of rounding
    assert column_pressure(seen) + 0.2 == pytest.approx(bench.true("manometer"), abs=tolerance)


@pytest.mark.parametrize("mmhg", [18, 1808])
def test_an_open_column_carries_the_air_head_and_the_gas_head(mmhg):
    head = {"gas": "N2", "molar_mass": 0.0280134, "height": -2.0, "temperature": 293.15}
    manometer = fine({"reference": "barometer", "barometer_level": 3.0}, gas_head=head)
    bench = Bench(pressure=mmhg * MMHG, manometer=manometer, barometer=fine())
    seen = bench.read("manometer")
    air = bench.true("barometer") * (1 + 1.157e-4 * (3.0 - seen["reference_top"] / 1e3))
    at_sample = (air + column_pressure(seen)) * (1 - 1.127e-4 * (2.0 - seen["sample_top"] / 1e3))
    assert at_sample == pytest.approx(bench.true("manometer"), abs=0.3)


def test_a_barometer_stands_by_the_gravity_of_its_latitude_and_height():
    bench = Bench(
        tables={"site": {"latitude": 45.0, "height": 1000.0}, "simulation": {"exact": True}},
        barometer=fine(),
    )
    pascals = column_pressure(bench.read("barometer"), gravity=9.8031129) + 0.2
    assert pascals == pytest.approx(bench.true("barometer"), abs=0.2)
    assert pascals == pytest.approx(89875, abs=400)  # the standard atmosphere


def test_a_column_follows_the_users_own_capillary_table():
    table = [(0.0, 0.0), (2e-3, 1e-3)]
    bench = Bench(manometer=fine({"capillary_table": table, "bore": None, "surface_tension": None}))
    seen = bench.read("manometer")
    for limb in "sample", "reference":
        seen[f"{limb}_top"] += seen[f"{limb}_meniscus"] / 2
        seen[f"{limb}_meniscus"] = 1.0
    assert column_pressure(seen) + 0.2 == pytest.approx(bench.true("manometer"), abs=0.2)


def test_oil_expands_and_climbs_a_narrow_limb():
    oil = {"liquid": "oil", "density": 900.0, "density_at": 288.15, "expansion": 7e-4}
    tube = {"bore": 0.05, "reference_bore": 0.001, "surface_tension": stated(0.03)}
    bench = Bench(pressure=2e3, manometer=fine(oil | tube))
    seen = bench.read("manometer")
    weight = 900 / (1 + 7e-4 * (seen["temperature"] - 15)) * 9.801
    climb = (seen["reference_top"] - seen["sample_top"]) / 1e3 - bench.true("manometer") / weight
    # Jurin's law for a spherical cap, less the liquid that lies above the apex.
    cap = seen["reference_meniscus"] / 1e3
    jurin = 4 * 0.03 * cap / (0.0005**2 + cap**2) / weight
    assert climb == pytest.approx(jurin - cap / 3, abs=1e-4)


def test_settings_scatter_and_menisci_differ_between_limbs_and_points():
    bench = Bench(manometer=cathetometer(repeatability=5e-5))
    typed = bench.typed("manometer").values()
    assert all(re.fullmatch(r"\d+\.\d\d", text) for text in typed)
    sights = [bench.read("manometer") for _ in range(30)]
    assert stdev(s["sample_meniscus"] - s["reference_meniscus"] for s in sights) > 0.15
    scatter = stdev(column_pressure(seen) for seen in sights)
    assert scatter == pytest.approx(0.05 * math.sqrt(2) * 132.7, rel=0.35)


@pytest.mark.parametrize(
    ("column", "gravity", "pascals"),
    [
        ({"scale_uncertainty": 1e-3}, None, 101),
        ({"temperature_uncertainty": 1.0}, None, 16.5),
        ({"surface_tension": stated(0.45, 0.03)}, None, 0.7),
        ({}, 9.8e-3, 101),
    ],
)
def test_a_columns_stated_uncertainties_become_errors(column, gravity, pascals):
    def error(seed, exact):
        tables = {"site": {"gravity": stated(9.801, gravity)}, "simulation": {"exact": exact}}
        bench = Bench(seed, tables=tables, manometer=fine(column))
        return column_pressure(bench.read("manometer")) + 0.2 - bench.true("manometer")

    assert stdev(error(seed, False) for seed in range(16)) == pytest.approx(pascals, rel=0.6)
    assert abs(error(0, True)) < 0.2
