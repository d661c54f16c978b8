"""The short form of `python -m tests.benchmarks.stateful`."""

import pytest

from tests.daq.recording.stateful.machine import explore
from tests.daq.recording.stateful.rigs import SETUPS


@pytest.mark.parametrize("sequences", [3, pytest.param(15, marks=pytest.mark.slow)])
@pytest.mark.parametrize("setup", SETUPS)
def test_the_recorder_keeps_its_promises_whatever_befalls_it(setup, sequences):
    tally = explore(setup, sequences, f"{setup}/{sequences}")
    assert tally["sequences"] >= sequences
    assert tally["points"] > 0
