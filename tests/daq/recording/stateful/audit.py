"""A log's readings and points, held against the truth behind them."""

import math
from itertools import pairwise
from statistics import fmean

from daq import reduce_run
from daq.rig.conversions import to_si
from simulators.apparatus import ebulliometer, saturator
from tests.daq.recording.stateful.computer import EPOCH

# Some ten times the emulators' noise, in SI. A reply to another query is off by far more.
_TOLERANCES = {"temperature": 0.06, "pressure": 40.0, "mass": 1e-7, "flow": 0.8e-6 / 60}
_MOLAR_VOLUME = 8.314462618 * 298.15 / 101325  # of an Alicat's standard flow


def audit_readings(oracle, apparatus, log):
    """No good reading is wrong. A sensor that is frozen or off its zero says what it senses."""
    for reading in log.readings():
        name, time = reading.channel, reading.time - EPOCH
        if reading.quality != "good" or (spec := apparatus.rig.wired.get(name)) is None:
            continue
        since = time - 4 * spec.wire().timeout
        if apparatus.faults_of([name], since, time, ("freeze", "zero_offset")):
            continue
        value = to_si(spec, reading.value, reading.unit)
        scale = _MOLAR_VOLUME if spec.dimension == "flow" else 1.0
        truths = [each.value * scale for each in apparatus.sensed_between(name, since, time + 1e-3)]
        is_true = any(abs(value - truth) < _TOLERANCES[spec.dimension] for truth in truths[-2:])
        oracle.holds("a good reading is true", is_true, name, time, value, truths[-2:])


def audit_points(oracle, apparatus, operator, viewer, tally):
    if not viewer.state.points:
        return
    for point in reduce_run(viewer.log.path).data["points"]:
        tally["points"] += 1
        # A fit may notice a wrong point, but that is luck.
        if set(point["flags"]) - {"outlier"} or not point["used"]:
            tally["points that are flagged or not used"] += 1
            tally.update(f"flag: {flag}" for flag in point["flags"])
        else:
            _Point(oracle, apparatus, operator, viewer, point).audit()


class _Point:
    """One that is used, and has no flag."""

    def __init__(self, oracle, apparatus, operator, viewer, point):
        self._oracle, self._apparatus, self._operator = oracle, apparatus, operator
        self._rig, self._point = apparatus.rig, point
        self._logged = viewer.state.points[point["point"]]
        self._entries = viewer.state.entries
        self._readings = list(viewer.log.readings(*point["span"]))
        self._began = viewer.run.started - EPOCH
        self._taken_at = self._began + self._logged.elapsed

    def audit(self):
        kelvin = self._compare("temperature", self._rig.thermometer, 0.03)
        match self._rig.method:
            case "ebulliometry":
                true = ebulliometer.boiling_point(self._compare("pressure", "manometer", 40.0))
                self._holds("a point lies on the true curve", abs(kelvin - true) < 0.05, true)
            case "transpiration":
                self._audit_the_collection(kelvin)
            case "static":
                self._compare("pressure", "manometer", 300.0)
                found = [amount["value"] for amount in self._point["amounts"]]
                is_true = all(abs(a - b) < 1.5e-3 for a, b in zip(found, self._moles, strict=True))
                self._holds("a point has the true charge", is_true, self._moles)
            case "lowering":
                self._compare("solvent_pressure", "manometer", 40.0)
                self._compare("lowering", "differential", 10.0)
                true = self._moles[0] / sum(self._moles)
                is_true = math.isclose(self._point["overall_fraction"]["value"], true, rel_tol=0.08)
                self._holds("a point has the true charge", is_true, true)

    @property
    def _moles(self):
        return [moles for time, moles in self._operator.contents if time < self._taken_at][-1]

    def _holds(self, promise, is_kept, *evidence):
        point = {key: value for key, value in self._point.items() if key != "budgets"}
        self._oracle.holds(promise, is_kept, *evidence, self._taken_at, self._logged, point)

    def _compare(self, key, name, tolerance):
        value = self._point.get(f"measured_{key}", self._point[key])["value"]
        if name in self._rig.wired:
            self._audit_the_coverage(name)
            own = [reading for reading in self._readings if reading.channel == name]
            start, end = self._readings[0].time - EPOCH, own[-1].time - EPOCH
            sensed = self._apparatus.sensed_between(name, start - 1e-3, end + 1e-3)
            true = fmean(each.value for each in sensed if each.has_number)
        else:
            true = self._operator.truth_behind(self._entries[self._logged.entries[name]])
        self._holds("a point has the true values", abs(value - true) < tolerance, name, true)
        return value

    def _audit_the_coverage(self, name):
        start, end = (self._readings[n].time - EPOCH for n in (0, -1))
        if "stop" in (details := self._logged.details):  # Only the collection itself counts.
            start, end = (self._began + details[key] for key in ("start", "stop"))
        good = [r.time - EPOCH for r in self._readings if r.channel == name and r.quality == "good"]
        times = [start, *(time for time in good if start < time < end)]
        pace = self._rig.wired[name].interval
        if self._apparatus.faults_of(self._apparatus.on_the_port_of(name), 0, end, ["slow_reply"]):
            pace += 2 * self._rig.wired[name].wire().timeout
        longest = max(b - a for a, b in pairwise([*times, end]))
        self._holds("a point has no gap", longest < 4 * pace + 1, name, longest)

    def _audit_the_collection(self, kelvin):
        for name in self._rig.wired.keys() & {"flow", "barometer"}:
            self._audit_the_coverage(name)
        carrier = self._point["carrier"]["value"]
        seconds = self._logged.details["stop"] - self._logged.details["start"]
        saturation = 1 - math.exp(-saturator.UPTAKE * seconds / carrier)
        true, found = saturator.vapor_pressure(kelvin) * saturation, self._point["pressure"]
        is_true = abs(found["value"] - true) < 0.02 * true + 3 * found["u"]
        self._holds("a point lies on the true curve", is_true, true)
