import copy
import re
import tomllib
from importlib import resources
from typing import get_args

import pytest
import tomli_w
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import BaseModel
from pydantic_core._pydantic_core import list_all_errors

from daq.methods import ALL_METHOD_NAMES, example_rig, method_named
from daq.methods.rig_files import parse_rig, read_rig
from daq.rig.instruments import InstrumentSpec
from daq.rig.values import Section
from drivers import DRIVERS, driver_class
from reduction import InputError
from tests.daq.support import rig_text


def problems(text):
    try:
        parse_rig(text)
    except InputError as error:
        return str(error).split("\n  ")[1:]
    return []


INDEPENDENT = [
    ({"site__lattitude": "3deg"}, "site: unknown key 'lattitude'. Did you mean 'latitude'?"),
    ({"site__floor": 2}, "site: unknown key 'floor'. Choose from: gravity,"),
    ({"sample__phase": "gas"}, 'sample.phase: write "liquid" or "crystal"'),
    ({"sample__name": ""}, "sample.name: this is empty; fill it in"),
    ({"units__pressure": "K"}, "units.pressure: 'K' is not a unit of pressure"),
    ({"instruments__thermometer__current": "3mA"}, "thermometer: current: the instrument has no"),
    ({"instruments__thermometer__carrier": 1}, 'thermometer: carrier: write "low" or "high"'),
    ({"instruments__thermometer__uncertainty": "2Pa"}, "thermometer: uncertainty: 'Pa' is not"),
    ({"instruments__thermometer__port": None}, "instruments.thermometer: add port"),
    ({"instruments__thermometer__baud": 0}, "thermometer.baud: this must be above zero"),
    ({"instruments__thermometer__zero": True}, "instruments.thermometer: remove zero"),
    ({"instruments__thermometer__plausible": ["1K"]}, "plausible: this list is too short"),
    ({"instruments__manometer__port": "COM1"}, "instruments.manometer: remove port"),
    ({"instruments__manometer__column__bore": None}, "manometer.column: add bore"),
    ({"instruments__manometer__column__density": "1g/mL"}, "manometer.column: remove density"),
    ({"instruments__manometer__gas_head__gas": "helium"}, "gas_head: 'helium' is not a chemical"),
    ({"instruments__barometer": None}, "add [instruments.barometer]"),
    ({"equilibrium__drift": "-1K/h"}, "equilibrium.drift: this must be above zero"),
    ({"plan__pressures": ["1kPa", "2"]}, "plan.pressures[2]: '2' has no unit"),
    ({"alarms": [{"channel": "thermometer", "above": "1Pa"}]}, "alarms[1].above: 'Pa' is not"),
    ({"simulation__exact": "maybe"}, "simulation.exact: write true or false"),
]


@given(st.lists(st.sampled_from(INDEPENDENT), min_size=10, unique_by=str))
@settings(max_examples=25)
def test_independent_mistakes_are_each_named_once_and_nothing_else_is(mistakes):
    found = problems(rig_text(**{k: v for changes, _ in mistakes for k, v in changes.items()}))
    assert [sum(words in line for line in found) for _, words in mistakes] == [1] * len(mistakes)
    assert len(found) == len(mistakes)


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ("[instruments.thermometer]", "[instruments.thermomter]"),
        ("[instruments.", "[instrument."),
        ("name =", "nmae ="),
        ('unit = "kPa"', 'uint = "kPa"'),
        ('unit = "kPa"', 'unit = "kPs"\nuncertainty = "1Pa"\nreference = "barometer"'),
        ('"typed"\nunit = "kPa"', '"tpyed"\nunit = "kPa"\nzero = true'),
        ('"degC"', '"ohm"\nuncertainty = "1mK"\ncalibration = { type = "CVD", r0 = "100ohm" }'),
        ('"degC"', '"ohm"\nuncertainty = "1mK"\ncalibraton = { type = "cvd", r0 = "100ohm" }'),
        ('"typed"\nunit = "kPa"', '"pfeiffer-tpg"\nprot = "COM1"'),
        ('"typed"\nunit = "kPa"', '"mensor-cpt6100"\nport = "COM1"\naddress = 2'),
        ('"static"', '"statik"'),
    ],
)
def test_one_mistake_has_no_followers(right, wrong):
    text = (EXAMPLES / "rigs" / "isoteniscope.toml").read_text("utf-8")
    text += '[instruments.barometer]\ndriver = "typed"\nunit = "hPa"\n'
    assert len(problems(text.replace(right, wrong))) == 1


def test_missing_roles_and_limits_on_size_are_named_beside_a_bad_key(tmp_path):
    (path := tmp_path / "rig.toml").write_text(
        'method = "ebuliometry"\nsample.name = 3\nequilibrium.window = "999d"\n[instruments]'
    )
    with pytest.raises(InputError) as raised:
        read_rig(path)
    assert [line.split(":")[0].strip() for line in str(raised.value).splitlines()[1:]] == [
        *("method", "sample.name", "add [instruments.thermometer]"),
        *("add [instruments.manometer]", "equilibrium.window"),
    ]


def test_every_step_beyond_a_limit_is_named_and_a_check_still_raises_at_run_time():
    plan = {"plan__temperatures": ["900K", "950K"], "plan__flows": ["900L/h"]}
    assert len(problems(rig_text("transpiration", **plan))) == 3
    with pytest.raises(InputError, match="outside"):
        parse_rig(example_rig("transpiration")).check_step({"temperature": 900.0, "flow": 1e-6})


def _sections(model=Section):
    return {model}.union(*map(_sections, model.__subclasses__()))


def test_no_table_has_a_validator_that_would_hide_the_others():
    for name in ALL_METHOD_NAMES:
        method_named(name)
    for model in _sections():
        decorators = model.__pydantic_decorators__
        assert [*decorators.model_validators, *decorators.field_validators] == ["_read"], model


def _places(model, table):
    """Each key that this table, or one in it, has or might have."""
    fields = dict(model.model_fields) if model else {}
    if model is InstrumentSpec:
        fields |= driver_class(table["driver"]).Options.model_fields
    for key in range(len(table[:2])) if isinstance(table, list) else {**table, **fields}:
        yield (key,)
        inner = table[key] if isinstance(table, list) else table.get(key)
        if key == "instruments":
            for name, each in inner.items():
                yield from ((key, name, *rest) for rest in [(), *_places(InstrumentSpec, each)])
        elif isinstance(inner, dict | list):
            below = _model_in(fields[key].annotation) if key in fields else model
            yield from ((key, *rest) for rest in _places(below, inner))


def _model_in(hint):
    if isinstance(hint, type) and issubclass(hint, BaseModel):
        return hint
    return next(filter(None, map(_model_in, get_args(hint))), None)


EXAMPLES = resources.files("daq") / "examples"
RIGS = [
    *(tomllib.loads(example_rig(name)) for name in ALL_METHOD_NAMES),
    *(tomllib.loads(each.read_text("utf-8")) for each in sorted((EXAMPLES / "rigs").iterdir())),
    *({"method": "log", "instruments": {"x": {"driver": name}}} for name in DRIVERS),
]
PLACES = [list(_places(method_named(rig["method"]).rig, rig)) for rig in RIGS]
_WORDS = ["0", "1K", "-1K", "0mm", "1e300Pa", "1e-300s", "1(2)ohm", "off", "cvd", "water", "V"]
VALUES = st.recursive(
    st.sampled_from(_WORDS) | st.text("a1 .", max_size=3) | st.booleans() | st.dates()
    | st.integers() | st.floats(),
    lambda inner: st.lists(inner, max_size=4)
    | st.dictionaries(st.sampled_from(["type", "name", "driver", "value", "a", ""]), inner),
    max_leaves=4,
)  # fmt: skip
# The fixed start of each of pydantic's own sentences.
THEIRS = {error["message_template_python"].split("{")[0] for error in list_all_errors()}
THEIRS = re.compile("|".join([*(re.escape(s) for s in THEIRS if len(s) > 8), "should", "pydantic"]))


@given(st.data())
@settings(max_examples=300)
def test_no_value_of_any_key_brings_pydantics_words_or_a_crash(data):
    number = data.draw(st.integers(0, len(RIGS) - 1))
    rig = copy.deepcopy(RIGS[number])
    places = data.draw(st.lists(st.sampled_from(PLACES[number]), min_size=1, max_size=6))
    for *path, key in sorted(places, key=len, reverse=True):
        table = rig
        for step in path:
            table = table[step]
        table[key] = data.draw(VALUES)
    for line in problems(text := tomli_w.dumps(rig)):
        assert not THEIRS.search(line)
        assert "its page in the manual" not in line
    if not problems(text):
        assert parse_rig(text).in_si()
