"""A simulated rig with a clock that the test moves by hand."""

from simulators import SimulatedRig

MMHG = 101325 / 760
# The Isotech sample certificate, at 1 mA.
SPRT = {
    "type": "its90",
    "triple_point_resistance": 25.544261,
    "current": 1e-3,
    "ranges": [
        {"range": "water-aluminum", "a": -2.982376094e-4, "b": -2.347216137e-5, "c": 5.0585183e-6},
        {"range": "mercury-gallium", "a": -2.796694758e-4, "b": -3.199472366e-4, "c": None},
    ],
}
# 25 Ω and 0.1 Ω/K exactly, so that a test can invert it by eye.
LINEAR = {"type": "cvd", "r0": 25.0, "a": 4e-3, "b": 0.0, "c": 0.0, "current": None}
COLUMN_FIELDS = dict.fromkeys(
    ("sample_top", "reference_top", "sample_meniscus", "reference_meniscus"), "mm"
) | {"temperature": "degC"}


def linear_ohms(kelvin):
    return 25.0 + 0.1 * (kelvin - 273.15)


def stated(value, u=None):
    return {"value": value, "u": u}


def f18(**settings):
    defaults = {"current": 1e-3, "reference_resistor": stated(100.0), "calibration": LINEAR}
    return {"driver": "asl-f18"} | defaults | settings


def millik(**settings):
    return {"driver": "isotech-millik", "calibration": LINEAR} | settings


def ptb330(**settings):
    return {"driver": "vaisala-ptb330"} | settings


def cathetometer(column=(), **settings):
    defaults = {
        "liquid": "mercury",
        "bore": 0.012,
        "surface_tension": stated(0.45),
        "reference": "vacuum",
        "scale_expansion": 18.4e-6,
        "scale_true_at": 293.15,
    }
    return {"driver": "cathetometer", "column": defaults | dict(column)} | settings


class Bench:
    def __init__(self, seed=1, start=1.8e9, pressure=101325.0, tables=(), **instruments):
        self.time, self.sent = start, []
        rig = {
            "method": "ebulliometry",
            "site": {"latitude": None, "height": None, "gravity": stated(9.801)},
            "instruments": instruments,
            "plan": {"pressures": [pressure]},
            "simulation": {},
        }
        self.rig = SimulatedRig(rig | dict(tables), seed, lambda: self.time, self.sent.append)
        self.true = self.rig.true_value

    def ask(self, name, text):
        return self.rig.emulators[name].receive(text.encode()).decode()

    def set_pressure(self, pascals):
        prompt = {"task": "set_pressure", "instrument": None, "values": {"pressure": pascals}}
        return self.rig.operate(prompt | {"fields": []})

    def typed(self, name, units=COLUMN_FIELDS, **values):
        fields = [{"name": field, "unit": unit} for field, unit in units.items()]
        prompt = {"task": "read", "instrument": name, "values": values, "fields": fields}
        return self.rig.operate(prompt)

    def read(self, name, units=COLUMN_FIELDS, **values):
        return {field: float(text) for field, text in self.typed(name, units, **values).items()}


ML_PER_MIN = 1e-6 / 60


def instrument(driver, **settings):
    return {"driver": driver} | settings


class Line(Bench):
    """A transpiration rig at 100 kPa, which starts at 298.15 K and 10 mL/min."""

    def __init__(self, seed=1, tables=(), **instruments):
        defaults = {
            "method": "transpiration",
            "plan": {"temperatures": [298.15], "flows": [10 * ML_PER_MIN]},
            "collection": {"ambient_pressure": stated(1e5), "trap_temperature": None},
        }
        super().__init__(seed, tables=defaults | dict(tables), **instruments)

    def do(self, task, units=(), **values):
        fields = [{"name": name, "unit": unit} for name, unit in dict(units).items()]
        typed = self.rig.operate({"task": task, "values": values, "fields": fields})
        return {name: float(text) for name, text in typed.items()}

    def collect(self, seconds):
        """Milligrams, as the operator types them."""
        self.do("fit_trap")
        self.time += seconds
        return self.do("mass", {"mass": "mg"})["mass"]
