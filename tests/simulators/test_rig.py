import math
from statistics import correlation, fmean, stdev

import pytest

from simulators import SimulationError
from simulators.catalog import MODELS, Model
from tests.simulators.bench import (
    LINEAR,
    MMHG,
    Bench,
    cathetometer,
    f18,
    linear_ohms,
    millik,
    ptb330,
    stated,
)


def boiler(**options):
    return Bench(thermometer=f18(), manometer=ptb330(), barometer=ptb330(), **options)


def sample(bench, name, count, step):
    values = []
    for _ in range(count):
        bench.time += step
        values.append(bench.true(name))
    return values


def test_the_truth_is_the_papers_boiling_point_and_enthalpy():
    truth = boiler().rig.truth
    assert truth["normal_boiling_point"] == pytest.approx(398.90, abs=0.005)
    assert truth["enthalpy"] == pytest.approx(42820, abs=20)


@pytest.mark.parametrize(("celsius", "mmhg"), [(38.716, 17.67), (101.748, 330.15), (154.822, 1808)])
def test_the_boiler_starts_at_equilibrium_beside_the_papers_points(celsius, mmhg):
    bench = boiler(pressure=mmhg * MMHG)
    excess = math.log(bench.true("manometer") / (mmhg * MMHG))
    assert 0 < abs(excess) < 0.02
    kelvin = celsius + 273.15
    expected = kelvin + excess * 8.314 * kelvin**2 / 44e3  # Clausius-Clapeyron
    assert bench.true("thermometer") == pytest.approx(expected, abs=0.1)


@pytest.mark.parametrize(("simulation", "lag"), [({}, 20), ({"lag": 300.0}, 300)])
def test_the_temperature_follows_a_new_pressure_with_a_first_order_lag(simulation, lag):
    bench = boiler(tables={"simulation": simulation})
    before = bench.true("thermometer")
    assert bench.set_pressure(50e3) == {}
    assert bench.true("thermometer") == pytest.approx(before, abs=1e-9)
    [during], [after] = (sample(bench, "thermometer", 1, step) for step in (lag, 86400))
    assert (during - after) / (before - after) == pytest.approx(1 / math.e, abs=1e-3)


def test_the_temperature_noise_is_small_and_autocorrelated():
    kelvins = sample(boiler(), "thermometer", 2000, 1.0)
    assert stdev(kelvins) == pytest.approx(0.3e-3, rel=0.25)
    assert correlation(kelvins[1:], kelvins[:-1]) > 0.7


@pytest.mark.parametrize("seed", range(5))
def test_the_atmosphere_wanders_but_little_in_two_minutes(seed):
    pascals = sample(boiler(seed=seed), "barometer", 3000, 60.0)
    assert max(pascals) - min(pascals) > 20
    assert max(abs(fmean(pascals[i - 2 : i + 1]) - pascals[i]) for i in range(2, 3000)) < 0.3


def test_readings_depend_on_the_seed_and_the_time_alone():
    def final_readings(seed, start, polls, order):
        bench = boiler(seed=seed, start=start)
        bench.set_pressure(50e3)
        for second in range(polls):
            bench.time = start + second
            bench.ask("thermometer", "?\r\n")
            bench.ask("barometer", "SEND\r")
        bench.time = start + 86400
        queries = [("thermometer", "?\r\n"), ("barometer", "SEND\r"), ("manometer", "SEND\r")]
        return {name: bench.ask(name, query) for name, query in queries[::order]}

    assert final_readings(1, 0.0, 0, 1) == final_readings(1, 1.8e9, 50, -1)
    assert final_readings(1, 0.0, 0, 1) != final_readings(2, 0.0, 0, 1)


def thermometer_error(bench):
    ohms = float(bench.ask("thermometer", "?\r\n")[:-3]) * 100
    return (ohms - linear_ohms(bench.true("thermometer"))) / 0.1


def gauge_error(bench):
    return float(bench.ask("manometer", "SEND\r").split()[1]) * 100 - bench.true("manometer")


@pytest.mark.parametrize(
    ("instruments", "error", "expected"),
    [
        ({"thermometer": f18(uncertainty=0.1)}, thermometer_error, 0.1),
        ({"thermometer": f18(reference_resistor=stated(100.0, 0.1))}, thermometer_error, 0.376),
        ({"manometer": ptb330(uncertainty=100.0)}, gauge_error, 100),
        ({"manometer": ptb330(relative_uncertainty=1e-3)}, gauge_error, 101),
    ],
)
def test_each_stated_uncertainty_becomes_one_lasting_error(instruments, error, expected):
    errors = [error(Bench(seed, **instruments)) for seed in range(100)]
    assert stdev(errors) == pytest.approx(expected, rel=0.25)
    later = Bench(0, **instruments)
    later.time += 3600
    assert error(later) == pytest.approx(errors[0], abs=expected / 30)
    exact = Bench(0, tables={"simulation": {"exact": True}}, **instruments)
    assert abs(error(exact)) < expected / 30


def test_a_gauge_above_the_sample_reads_less_by_the_gas_head():
    head = {"gas": "N2", "molar_mass": 0.0280134, "height": 5.0, "temperature": 293.15}
    assert gauge_error(Bench(manometer=ptb330(gas_head=head))) == pytest.approx(-57.1, abs=2)


def test_an_instrument_with_no_role_senses_the_room():
    bench = Bench(pressure=5e3, air=millik(calibration=None), spare=ptb330())
    assert bench.true("spare") == pytest.approx(101325, abs=300)
    celsius = bench.true("air") - 273.15
    assert celsius == pytest.approx(22, abs=1.5)
    # IEC 60751 gives a Pt100 108.57 Ω at 22 °C.
    assert float(bench.ask("air", "READ?\r")) == pytest.approx(
        108.57 + 0.388 * (celsius - 22), abs=0.01
    )


def test_only_wired_instruments_have_emulators():
    bench = Bench(thermometer=f18(), manometer=cathetometer(), barometer=None)
    assert list(bench.rig.emulators) == ["thermometer"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"tables": {"method": "alchemy"}}, "method 'alchemy'.*ebulliometry"),
        ({"thermometer": {"driver": "f700"}}, "driver 'f700'.*asl-f18"),
        ({"thermometer": ptb330()}, "thermometer must measure temperature"),
        ({"thermometer": f18(reference_resistor=None)}, "without `reference_resistor`"),
        ({"thermometer": f18(calibration=LINEAR | {"type": "table"})}, "calibration type"),
        ({"barometer": cathetometer({"reference": "barometer"})}, "both limbs open"),
        ({"manometer": cathetometer(), "tables": {"site": {}}}, "site.gravity or site.latitude"),
        ({"tables": {"simulation": {"lag": 0.0}}}, "lag must be positive"),
        ({"pressure": 1e12}, "between 1 Pa and 10 MPa"),
    ],
)
def test_a_rig_that_cannot_be_simulated_is_told_why(options, message):
    with pytest.raises(SimulationError, match=message):
        Bench(**options)


def test_the_operator_refuses_what_cannot_be_done():
    bench = Bench(thermometer=f18(), manometer=cathetometer())
    with pytest.raises(SimulationError, match="task 'stir'"):
        bench.rig.operate({"task": "stir"})
    with pytest.raises(SimulationError, match="manual instrument 'thermometer'"):
        bench.read("thermometer")
    with pytest.raises(SimulationError, match="unit 'K'"):
        bench.read("manometer", {"sample_top": "K"})
    with pytest.raises(SimulationError, match="cannot be set to nan"):
        bench.set_pressure(math.nan)


@pytest.fixture
def subjects(monkeypatch):
    """What the instruments of two bare models, `gauge` and `ruler`, are attached to."""
    found = {}
    for driver, kind in ("gauge", "pressure"), ("ruler", "length"):
        model = Model(kind, lambda station: found.setdefault(station.name, station.subject))
        monkeypatch.setitem(MODELS, driver, model)
    return found


@pytest.mark.parametrize("role", ["controller", "manometer"])
def test_a_controller_brings_the_boiler_to_its_setpoint_and_can_hold_it(subjects, role):
    bench = Bench(pressure=5e4, thermometer=f18(), **{role: {"driver": "gauge"}})
    start = bench.true(role)
    subjects[role].control(101325.0)
    assert bench.true(role) == pytest.approx(start)
    bench.time += 3
    subjects[role].control(None)
    held = pytest.approx(101325 + (start - 101325) / math.e)
    assert sample(bench, role, 2, 600) == [held, held]
    subjects[role].control(101325.0)
    assert sample(bench, role, 1, 600) == [pytest.approx(101325.0)]
    assert bench.true("thermometer") == pytest.approx(398.90, abs=0.007)


OIL = {"liquid": "oil", "density": 900.0, "density_at": 288.15, "expansion": 7e-4}


@pytest.mark.parametrize(("column", "rim_side"), [({}, -1), (OIL, +1)])
def test_a_scale_follows_the_telescope_to_what_is_then_read(subjects, column, rim_side):
    ruler, manometer = {"driver": "ruler"}, cathetometer(column, scale="scale", repeatability=1e-8)
    bench = Bench(pressure=2e3, scale=ruler, spare=ruler, manometer=manometer)
    parked, at = bench.true("spare"), {}
    for place in "sample_top", "sample_rim", "reference_top", "reference_rim":
        bench.time += 1
        assert bench.rig.operate({"task": f"sight_{place}", "instrument": "manometer"}) == {}
        at[place] = bench.true("scale") * 1e3
    seen = bench.read("manometer")
    for limb in "sample", "reference":
        top, height = seen[f"{limb}_top"], seen[f"{limb}_meniscus"]
        assert at[f"{limb}_top"] == pytest.approx(top, abs=1e-3)
        assert at[f"{limb}_rim"] == pytest.approx(top + rim_side * height, abs=1e-3)
    assert abs(bench.read("manometer")["sample_meniscus"] - seen["sample_meniscus"]) > 1e-3
    assert bench.true("spare") == parked


def test_a_sighting_needs_a_scale_that_measures_length():
    with pytest.raises(SimulationError, match="measures length"):
        Bench(manometer=cathetometer(scale="spare"), spare=ptb330())
    with pytest.raises(SimulationError, match="with a `scale`"):
        boiler().rig.operate({"task": "sight_sample_top", "instrument": "manometer"})
