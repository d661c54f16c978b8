from statistics import stdev

import pytest

from simulators.platinum import PT100, resistance
from tests.simulators.bench import LINEAR, SPRT, Bench, linear_ohms

INDUSTRIAL = {
    "type": "its90",
    "triple_point_resistance": 99.9968,
    "ranges": [
        {"range": "argon-water", "a": -1.951465e-2, "b": -1.742478e-4},
        {"range": "water-zinc", "a": -1.949075e-2, "b": -2.148739e-4},
    ],
}
IDEAL = {"type": "its90", "triple_point_resistance": 1.0, "ranges": [{"range": "hydrogen-water"}]}
BALANCES = {"normal": "ohm", "reverse": "ohm"}


@pytest.mark.parametrize(
    ("calibration", "celsius", "ohms", "tolerance"),
    [
        (IDEAL, -218.7916, 0.09171804, 1e-8),
        (IDEAL, 231.928, 1.89279768, 1e-8),
        (SPRT, -38.8344, 21.563901, 3e-6),
        (SPRT, 29.7645, 28.561074 - 1e-5, 3e-6),
        (SPRT, 419.527, 65.608169, 3e-6),
        (INDUSTRIAL, -180, 27.04829, 1e-4),
        (INDUSTRIAL, 200, 175.8695, 1e-4),
        (PT100, -200, 18.5201, 1e-4),
        (PT100, 400, 247.0920, 1e-4),
    ],
)
def test_a_thermometer_follows_its_published_table(calibration, celsius, ohms, tolerance):
    assert resistance(calibration, celsius + 273.15) == pytest.approx(ohms, abs=tolerance)


@pytest.mark.parametrize(
    ("calibrated_at", "factor", "millikelvins"),
    [(0.0, 1, 1.5), (0.0, 2**0.5, 3.0), (None, 1, 0), (None, 2**0.5, 1.5), (2e-3, 1, -4.5)],
)
def test_self_heating_counts_from_the_calibrations_current(calibrated_at, factor, millikelvins):
    calibration = LINEAR | {"current": calibrated_at}
    bench = Bench(thermometer={"driver": "mueller-bridge", "calibration": calibration})
    normal, reverse = bench.read("thermometer", BALANCES, current_factor=factor).values()
    excess = (normal + reverse) / 2 - linear_ohms(bench.true("thermometer"))
    assert excess / 0.1 * 1e3 == pytest.approx(millikelvins, abs=0.3)
    assert abs(normal - reverse) > 1e-3


def test_a_thermometers_repeatability_is_in_kelvins():
    bridge = {"driver": "mueller-bridge", "calibration": LINEAR, "repeatability": 0.01}
    bench = Bench(thermometer=bridge)
    ohms = [bench.read("thermometer", BALANCES)["normal"] for _ in range(200)]
    assert stdev(ohms) / 0.1 == pytest.approx(0.01, rel=0.15)
