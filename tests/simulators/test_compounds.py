"""The compound that a rig names, and what the simulator says of it."""

import pytest

from simulators import SimulationError
from simulators.substances import literature
from tests.simulators.bench import Bench, Line, instrument, stated


def boiling(sample, **simulation):
    return Bench(tables={"sample": sample, "simulation": simulation}).rig


@pytest.mark.parametrize(
    ("sample", "kelvin"),
    [
        ({"name": "toluene", "formula": "BrF3"}, 383.75),  # a formula left over from the example
        ({"name": "my solvent", "cas": "110-82-7"}, 353.9),
        ({"name": "water"}, 373.124),
        ({"name": "bromine trifluoride"}, 398.90),
    ],
)
def test_a_compound_boils_where_the_handbooks_say(sample, kelvin):
    assert boiling(sample).truth["normal_boiling_point"] == pytest.approx(kelvin, abs=0.05)


def test_a_given_boiling_point_comes_before_the_literature():
    rig = boiling({"name": "toluene"}, boiling_point=400.0)
    assert rig.truth["normal_boiling_point"] == pytest.approx(400.0)
    assert "Trouton" in rig.assumptions[0]


def test_an_unknown_compound_boils_as_the_example_does_and_that_is_said():
    rig = boiling({"name": "fraction seven"})
    assert rig.truth["normal_boiling_point"] == pytest.approx(398.90, abs=0.005)
    assert "'fraction seven', so it behaves as bromine trifluoride" in rig.assumptions[0]


def test_a_crystal_has_its_own_curve():
    curve = literature.crystal_curve(literature.look_up("naphthalene"))
    assert [*map(curve.pressure, (273.5, 298, 313.5))] == pytest.approx([0.8, 11, 45], rel=0.03)
    assert curve.enthalpy(298.15) == pytest.approx(72.4e3, rel=0.01)


@pytest.mark.parametrize("pascals", [1e-6, 1.0, 1e5, 1e7])
def test_a_curve_can_be_inverted_beyond_its_range(pascals):
    curve = literature.liquid_curve(literature.look_up("cyclohexane"))
    assert curve.pressure(curve.temperature(pascals)) == pytest.approx(pascals)


def test_an_overpressure_thins_the_catch_and_buoyancy_lightens_it():
    plain = Line().collect(36000)
    collection = {"ambient_pressure": stated(1e5), "overpressure": stated(1e4)}
    pressed = Line(tables={"collection": collection}).collect(36000)
    assert pressed / plain == pytest.approx((1e5 - 1287) / (1.1e5 - 1287), rel=2e-4)
    buoyancy = {"density": stated(1000.0), "air": stated(1.2), "weights": 8000.0}
    lifted = Line(tables={"mass": {"buoyancy": buoyancy}}).collect(36000)
    assert plain / lifted == pytest.approx(1.00105, abs=6e-5)


def test_a_plug_in_is_refused_with_a_way_out():
    with pytest.raises(SimulationError, match=r'instruments.manometer.*plug-in.*"typed"'):
        Bench(manometer=instrument("acme-gauge"))
