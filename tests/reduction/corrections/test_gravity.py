import math

import pytest

from reduction.corrections.gravity import local_gravity
from reduction.errors import InputError


@pytest.mark.parametrize(
    ("latitude", "height", "g", "tolerance"),
    [
        (0, 0, 9.7803253, 1e-7),
        (45, 0, 9.8061978, 1e-7),
        (-45, 0, 9.8061978, 1e-7),
        (90, 0, 9.8321849, 1e-7),
        (45, 1000, 9.8031129, 2e-6),
    ],
)
def test_gravity_matches_wgs84_as_computed_by_boule(latitude, height, g, tolerance):
    assert local_gravity(latitude, height) == pytest.approx(g, abs=tolerance)


@pytest.mark.parametrize(
    ("latitude", "height", "name"),
    [(105, 0, "latitude"), (math.nan, 0, "latitude"), (45, 20000, "height")],
)
def test_a_site_that_is_not_on_earth_is_refused(latitude, height, name):
    with pytest.raises(InputError, match=name):
        local_gravity(latitude, height)
