import math
from statistics import fmean, stdev

import pytest
from hypothesis import given
from hypothesis import strategies as st

from simulators import SimulationError
from simulators.apparatus.response import Response, integrate
from tests.simulators.bench import ML_PER_MIN, Bench, Line, instrument, millik, stated

R = 8.314462618
ALICAT, JULABO, BALANCE = map(instrument, ("alicat", "julabo", "mettler-sics"))
FILM = instrument("soap-film", volume=10e-6)
FILM_FIELDS = {"time": "s", "temperature": "K"}
AREAS = {"sample_area": "1", "standard_area": "1", "standard_mass": "mg"}


def paper(kelvin):
    return math.exp(263.8 / R - 60902 / (R * kelvin) - 56.8 / R * math.log(kelvin / 298.15))


def apparent_pressure(line, milliliters):
    """By Dalton's law, from ten hours at 298.15 K."""
    line.do("set_temperature", temperature=298.15)
    line.do("set_flow", flow=milliliters * ML_PER_MIN)
    line.time += 1000
    flows = []
    for _ in range(500):
        line.time += 7
        flows.append(line.true("flow"))
    sample = line.collect(36000) / 130550
    return 1e5 * sample / (sample + fmean(flows) * 36000)


def test_the_truth_is_the_papers_equation():
    truth = Line().rig.truth
    assert truth["enthalpy"] == pytest.approx(43967, abs=0.5)
    # The paper's 1268.4 Pa at 298.5 K lies 45.1 Pa below its curve, whose constants are rounded.
    assert truth["pressure"] * math.exp(0.35 * 43950 / R / 298.3**2) == pytest.approx(1313.5, abs=2)


@pytest.mark.parametrize(
    ("milliliters", "saturation", "within"), [(5, 1, 2e-4), (20, 1, 2e-4), (100, 0.9, 0.01)]
)
def test_the_gas_is_saturated_unless_it_is_too_fast(milliliters, saturation, within):
    pascals = apparent_pressure(Line(flow=FILM), milliliters)
    assert pascals / paper(298.15) == pytest.approx(saturation, abs=within)


def test_the_trap_lets_its_own_vapor_pressure_through():
    def line(kelvin):
        collection = {"ambient_pressure": stated(1e5), "trap_temperature": stated(kelvin)}
        return Line(flow=FILM, tables={"collection": collection})

    lost = paper(298.15) - apparent_pressure(line(243.0), 10)
    assert lost == pytest.approx(paper(243.0), rel=0.04)
    assert line(310.0).collect(600) == 0


def test_the_catch_is_the_sum_over_every_moment_of_a_changing_bath_and_flow():
    line = Line(flow=ALICAT, bath=JULABO)
    changes = {
        0: ("flow", "AS 20\r"),
        100: ("bath", "out_sp_00 80\rout_mode_05 1\r"),
        3000: ("flow", "AS 8\r"),
        5000: ("flow", "AS 0\r"),
        5500: ("flow", "AS 15\r"),
    }
    line.do("fit_trap")
    moles = 0.0
    for tenth in range(9000):
        if tenth in changes:
            line.ask(*changes[tenth])
        line.time += 0.05
        pascals = paper(line.true("bath"))
        moles += 0.1 * line.true("flow") * pascals / (1e5 - pascals)
        line.time += 0.05
    assert line.do("mass", {"mass": "g"})["mass"] == pytest.approx(moles * 130.55, rel=1e-4)


@given(st.floats(0.5, 1000), st.floats(0, 100), st.floats(1, 1e6))
def test_the_integral_of_a_lag_is_the_analytic_one(lag, wait, seconds):
    response = Response(0.0, lambda: wait)
    response.approach(1.0, lag)
    found = integrate(response.at, 0.0, wait + seconds, response.changes())
    assert found == pytest.approx(seconds + lag * math.expm1(-seconds / lag), rel=1e-6)


def test_the_catch_depends_on_the_seed_and_the_time_alone():
    def weight(seed, polls):
        mass = {"repeatability": 3e-8}
        line = Line(seed, {"mass": mass}, flow=ALICAT, bath=JULABO, balance=BALANCE)
        start = line.time
        line.ask("flow", "AS 10\r")
        line.do("weigh_empty")
        line.do("fit_trap")
        for second in range(polls):
            line.time = start + second
            for query in ("flow", "A\r"), ("bath", "in_pv_00\r"), ("balance", "SI\r\n"):
                line.ask(*query)
        line.time = start + 600
        line.do("weigh_full")
        line.time += 10
        return line.true("balance")

    assert weight(1, 0) == weight(1, 100) != weight(2, 0)


def test_the_bath_lags_is_slightly_noisy_and_drifts_to_the_room_once_stopped():
    line = Line(bath=JULABO, thermometer=millik(), tables={"simulation": {"lag": 100.0}})
    assert line.true("thermometer") == pytest.approx(298.15, abs=0.2)
    line.ask("bath", "out_sp_00 65\rout_mode_05 1\r")
    line.time += 100
    assert line.true("thermometer") == pytest.approx(338.15 - 40 / math.e, abs=0.1)
    line.time += 2000
    errors = []
    for _ in range(300):
        line.time += 7
        errors.append(line.true("thermometer") - 338.15)
    assert (fmean(errors), stdev(errors)) == pytest.approx((0, 3e-3), abs=1e-3)
    line.ask("bath", "out_mode_05 0\r")
    line.time += 86400
    assert line.true("thermometer") == pytest.approx(295.15, abs=1.5)


def test_gas_flows_from_the_start_unless_there_is_a_controller():
    planned = 1e5 * 10 * ML_PER_MIN / (R * 295.15)
    assert Line(flow=FILM).true("flow") == pytest.approx(planned, rel=0.04)
    line = Line(flow=FILM, flow_controller=ALICAT)
    assert line.true("flow") == 0
    line.ask("flow_controller", "AS 10\r")
    line.time += 1
    expected = 10 / 60 / 24465.40 * (1 - 1 / math.e)
    assert line.true("flow") == pytest.approx(expected, rel=2e-3)


def test_a_controller_shows_its_setpoint_and_hides_its_calibration_error():
    errors = []
    for seed in range(60):
        line = Line(seed, flow=ALICAT | {"relative_uncertainty": 0.02})
        line.ask("flow", "AS 100\r")
        line.time += 30
        assert float(line.ask("flow", "A\r").split()[4]) == pytest.approx(100, abs=0.25)
        errors.append(line.true("flow") * 60 * 24465.40 / 100 - 1)
    assert stdev(errors) == pytest.approx(0.02, rel=0.25)


def test_the_soap_film_wets_the_gas_and_is_timed_with_some_scatter():
    line, errors = Line(flow=FILM), []
    for _ in range(200):
        line.time += 60
        seen = line.read("flow", FILM_FIELDS)
        # IAPWS gives 2339.194 Pa at 293.15 K and 3169.824 Pa at 298.15 K.
        water = 2339.194 * (3169.824 / 2339.194) ** ((seen["temperature"] - 293.15) / 5)
        moles = (1e5 - water) * 10e-6 / (R * seen["temperature"])
        errors.append(seen["time"] - moles / line.true("flow"))
    assert (fmean(errors), stdev(errors)) == pytest.approx((0, 0.05), abs=0.012)


def weigh(line, task):
    line.do(task)
    assert line.ask("balance", "SI\r\n").startswith("S D")
    assert line.ask("balance", "S\r\n") == "S I\r\n"
    line.time += 5
    _, status, grams, _ = line.ask("balance", "S\r\n").split()
    assert status == "S"
    return float(grams) * 1e3


def weighed_catch(line):
    empty = weigh(line, "weigh_empty")
    assert empty == pytest.approx(30e3, rel=0.1)
    line.do("fit_trap")
    line.time += 600
    line.do("remove_trap")
    line.time += 600
    return weigh(line, "weigh_full") - empty


def test_the_balance_finds_what_the_trap_caught_while_it_was_in_the_line():
    line = Line(flow=FILM, balance=BALANCE)
    caught = weighed_catch(line)
    assert caught == pytest.approx(line.do("mass", {"mass": "mg"})["mass"], abs=0.016)
    assert caught == pytest.approx(line.collect(600), abs=0.03)


@pytest.mark.parametrize("find", [weighed_catch, lambda line: line.collect(600)])
def test_a_net_mass_scatters_by_its_repeatability_about_one_shared_error(find):
    line = Line(tables={"mass": {"repeatability": 3e-7}}, balance=BALANCE)
    assert stdev(find(line) for _ in range(60)) == pytest.approx(0.3, rel=0.25)
    tables = {"mass": {"relative_uncertainty": 0.1}}
    lines = [Line(seed, tables, balance=BALANCE) for seed in range(40)]
    masses = [find(line) for line in lines]
    assert stdev(masses) / fmean(masses) == pytest.approx(0.1, rel=0.3)
    assert find(lines[0]) == pytest.approx(masses[0], abs=0.03)


@pytest.mark.parametrize(
    ("calibration", "slope", "intercept"),
    [([[0.5, 0.5], [1, 0.9], [2, 1.7]], 0.8, 0.1), ([[2, 3]], 1.5, 0)],
)
def test_peak_areas_follow_the_calibration_line(calibration, slope, intercept):
    line = Line(tables={"mass": {"source": "gc", "gc_calibration": calibration}})
    milligrams, seen = line.collect(600), line.do("mass", AREAS)
    ratio = (seen["sample_area"] / seen["standard_area"] - intercept) / slope
    assert ratio * seen["standard_mass"] == pytest.approx(milligrams, abs=0.006)


def test_a_controller_fits_an_apparatus_that_it_cannot_control():
    bench = Bench(thermometer=JULABO, purge=ALICAT, spare=BALANCE)
    bench.ask("thermometer", "out_sp_00 30\rout_mode_05 1\r")
    bench.time += 600
    assert float(bench.ask("thermometer", "in_pv_00\r")) == pytest.approx(125.75, abs=0.4)
    assert bench.ask("spare", "S\r\n") == "S S    0.00000 g\r\n"


@pytest.mark.parametrize(
    ("act", "message"),
    [
        (lambda: Line().do("weigh_full"), "Fit one first"),
        (lambda: Line().do("set_flow", flow=-1.0), "cannot be set to -1.0 m³/s"),
        (lambda: Line().do("set_temperature", temperature=math.nan), "between 200 and 400 K"),
        (lambda: Line(tables={"plan": {"temperatures": [25.0]}}), "cannot be set to 25.0 K"),
        (lambda: Line(tables={"mass": {"gc_calibration": [[0, 1]]}}), "mass.gc_calibration"),
        (lambda: Line(flow=instrument("soap-film")), "without `volume`"),
        (lambda: Line(flow=JULABO), "flow must measure flow"),
        (
            lambda: Line(flow=FILM, flow_controller=ALICAT).read("flow", FILM_FIELDS),
            "Start the gas",
        ),
    ],
)
def test_what_cannot_be_simulated_is_told_why(act, message):
    with pytest.raises(SimulationError, match=message):
        act()


@pytest.mark.parametrize(("values", "collections"), [({}, 2), ({"fresh": 1}, 1)])
@pytest.mark.parametrize("is_removed", [True, False])
def test_a_trap_keeps_a_catch_that_nobody_asked_for(values, collections, is_removed):
    line = Line()
    single = line.collect(600)
    line.do("fit_trap")
    line.time += 600
    if is_removed:
        line.do("remove_trap")
    line.do("fit_trap", **values)
    line.time += 600
    assert line.do("mass", {"mass": "mg"})["mass"] == pytest.approx(collections * single, rel=0.01)
