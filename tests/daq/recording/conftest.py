import tomllib
from contextlib import ExitStack

import pytest
import tomli_w

from tests.daq.recording.stateful.rigs import SETUPS
from tests.daq.recording.stateful.trial import Trial


@pytest.fixture
def begin(monkeypatch):
    """Starts a run on one of the stateful test's rigs. `a__b=1` changes a key."""

    def start(name, **changes):
        rig = tomllib.loads(SETUPS[name].text)
        for path, value in changes.items():
            *tables, key = path.split("__")
            table = rig
            for each in tables:
                table = table[each]
            table[key] = value
        monkeypatch.setitem(SETUPS, name, SETUPS[name]._replace(text=tomli_w.dumps(rig)))
        return stack.enter_context(Trial(name))

    with ExitStack() as stack:
        yield start
