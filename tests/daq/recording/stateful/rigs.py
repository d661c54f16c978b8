"""The rigs that are tried: small and quick, and between them every method and kind of guard."""

import tomllib
from functools import cache
from typing import NamedTuple

import tomli_w

from daq.methods import example_rig
from daq.methods.rig_files import parse_rig
from tests.daq.support import rig_text


class Setup(NamedTuple):
    text: str
    danger: tuple[str, dict[str, float]]
    """A task and its values, which take the apparatus beyond its alarm's limit."""
    other_step: dict[str, float]
    """What the operator changes in a step, for one that is not in the plan."""
    states: tuple[dict[str, float], ...] = ()
    """Those to which the operator takes a rig that has no plan."""

    @property
    def first_state(self):
        return (self.rig.steps() or self.states)[0]

    @property
    def rig(self):
        return _parsed(self.text)


_parsed = cache(parse_rig)


def _wired(driver, port, interval="3s", **more):
    return {"driver": driver, "port": port, "interval": interval, "timeout": "2s", **more}


def _example(method, name, **changes):
    return tomllib.loads(example_rig(method))["instruments"][name] | changes


def _quick(method, name, port, interval="3s", **more):
    return _example(method, name, port=port, interval=interval, timeout="2s", **more)


def _text(method, **changes):
    common = {
        "equilibrium": {"window": "15s", "drift": "60mK/min", "scatter": "20mK"},
        "simulation": {"lag": "1s", "exact": True},
        "safety": {"command": ["tell"], "store_patience": "40s"},
    }
    return rig_text(method, **common | changes)


def _boiler(instruments, lost_after="45s", **changes):
    lost = {"lost_after": lost_after} if lost_after else {}
    return Setup(
        _text(
            "ebulliometry",
            instruments=instruments,
            alarms=[{"channel": "thermometer", "above": "405K", **lost}],
            equilibrium__drift="10mK/min",
            equilibrium__scatter="5mK",
            equilibrium__pressure_scatter="20Pa",
            plan__pressures=["40kPa", "42kPa", "45kPa", "47kPa", "50kPa"],
            **changes,
        ),
        ("set_pressure", {"pressure": 2e5}),
        {"pressure": 43e3},
    )


def _saturator(instruments, guard, mass, **changes):
    ambient = {} if "barometer" in instruments else {"collection__ambient_pressure": "100.0(1)kPa"}
    return Setup(
        _text(
            "transpiration",
            instruments=instruments,
            alarms=[{"channel": guard, "above": "328K"}],
            collection__target_mass="3mg",
            collection__trap_temperature=None,
            mass={"repeatability": "0.005mg", **mass},
            plan={"temperatures": ["312K", "314K", "316K", "318K"], "flows": ["50mL/min"]},
            **ambient,
            **changes,
        ),
        ("set_temperature", {"temperature": 340.0}),
        {"temperature": 315.0},
    )


def _unplanned(setup, *states, **equilibrium):
    rig = tomllib.loads(setup.text)
    del rig["plan"]
    rig["equilibrium"] |= equilibrium
    return setup._replace(text=tomli_w.dumps(rig), states=states)


_PACE = {"limits": ["10kPa", "120kPa"], "safe": "30kPa"}
_BATH = {"limits": ["275K", "325K"], "safe": "293K"}
_VALVE = {"limits": ["0mL/min", "100mL/min"], "safe": "off"}

SETUPS = {
    "ebulliometry": _boiler(
        {
            "thermometer": _quick("ebulliometry", "thermometer", "COM1", "2s"),
            "manometer": _wired("druck-pace", "COM2", **_PACE),
        }
    ),
    "ebulliometry by eye": _boiler(
        {
            "thermometer": {
                "driver": "mueller-bridge",
                "repeatability": "0.5mK",
                "calibration": _example("static", "thermometer")["calibration"]
                | {"ranges": [{"range": "water-zinc", "a": -2.41e-4, "b": -1.87e-5}]},
            },
            "manometer": _wired("paroscientific-digiquartz", "COM2"),
            "controller": _wired("druck-pace", "COM1", **_PACE),
        },
        lost_after=None,
    ),
    "ebulliometry, seldom polled": _boiler(
        {
            "thermometer": _example("ebulliometry", "thermometer", port="COM1", interval="10s"),
            "manometer": _wired("paroscientific-digiquartz", "COM2", "15s"),
            "controller": _wired("druck-pace", "COM3", "15s", **_PACE),
            "jacket": _wired("lauda", "COM4", "10min", **_BATH),
        },
        lost_after="3min",
        equilibrium__window="1min",
    ),
    "transpiration, weighed": _saturator(
        {
            "bath": _wired("julabo", "COM1", **_BATH),
            "flow": _wired("alicat", "COM2", **_VALVE),
            "balance": _wired("mettler-sics", "COM3"),
        },
        "bath",
        {"source": "balance"},
    ),
    "transpiration, typed": _saturator(
        {
            "bath": _wired("lauda", "COM1", **_BATH | {"safe": "off"}),
            "thermometer": _quick("static", "bulb_thermometer", "COM2"),
            "flow": {"driver": "soap-film", "volume": "10mL"},
            "barometer": _wired("vaisala-ptb330", "COM3"),
        },
        "thermometer",
        {"source": "typed"},
    ),
    "transpiration, shared port": _saturator(
        {
            "bath": _wired("huber", "COM1", **_BATH),
            "flow": _wired("alicat", "COM2", address="A"),
            "flow_controller": _wired("alicat", "COM2", address="B", **_VALVE),
        },
        "bath",
        {"source": "typed", "later": True},
    ),
    "static": Setup(
        _text(
            "static",
            instruments={
                "bath": _wired("lauda", "COM1", "5s", limits=["204K", "215K"], safe="204K"),
                "thermometer": _quick("static", "thermometer", "COM2", "5s"),
                "manometer": _quick("static", "manometer", "COM3", "5s"),
                "bulb_gauge": _quick("static", "bulb_gauge", "COM4", "5s"),
                "bulb_thermometer": _quick("static", "bulb_thermometer", "COM5", "5s"),
            },
            alarms=[{"channel": "thermometer", "above": "216K", "below": "190K"}],
            equilibrium__window="20s",
            plan={
                "temperatures": ["206K"],
                "charges": [["0mmol", "25mmol"], ["9mmol", "25mmol"], ["25mmol", "0mmol"]],
            },
        ),
        ("set_temperature", {"temperature": 220.0}),
        {"amount_1": 0.012, "amount_2": 0.025},
    ),
    "lowering": Setup(
        _text(
            "lowering",
            instruments__thermometer=_quick("lowering", "thermometer", "COM1"),
            instruments__manometer=_wired("paroscientific-digiquartz", "COM4"),
            instruments__bulb_gauge=_quick("lowering", "bulb_gauge", "COM2"),
            instruments__bulb_thermometer=_quick("lowering", "bulb_thermometer", "COM3"),
            alarms=[{"channel": "thermometer", "above": "82K"}],
            plan__charges=[["12mmol", f"{n}mmol"] for n in (40, 50, 70, 110)],
        ),
        ("set_temperature", {"temperature": 84.5}),
        {"amount_2": 0.06},
    ),
}
_PRESSURES = [{"pressure": pascals} for pascals in (40e3, 44e3, 48e3)]
SETUPS |= {
    "open ebulliometry": _unplanned(SETUPS["ebulliometry"], *_PRESSURES, auto_mark=True),
    "open ebulliometry, typed": _unplanned(SETUPS["ebulliometry by eye"], *_PRESSURES),
    "open transpiration": _unplanned(
        SETUPS["transpiration, shared port"],
        *({"temperature": kelvin, "flow": 50e-6 / 60} for kelvin in (312.0, 316.0)),
    ),
}
