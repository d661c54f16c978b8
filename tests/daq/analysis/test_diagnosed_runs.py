"""A simulated boiler with a fault, recorded and reduced."""

import pytest

from daq import reduce_run
from tests.daq.support import record, short_rig
from tests.reduction.curves.test_diagnostics import CODES

THERE_AND_BACK = [f"{p}mmHg" for p in (50, 120, 330, 760, 1300, 1800, 1000, 500, 200, 80)]


def diagnosed(folder, **changes):
    run = record(folder / "run.db", short_rig(plan__pressures=THERE_AND_BACK, **changes))
    return {w.code: w.message for w in reduce_run(run).warnings if w.code in CODES}


def test_a_clean_run_gets_no_warning(tmp_path):
    assert diagnosed(tmp_path) == {}


@pytest.mark.parametrize(
    "fault", [{"simulation__leak": "5mmHg/h"}, {"simulation__decomposition": "30mmHg/h"}]
)
def test_a_leak_or_a_decomposing_sample_shows_as_a_rising_pressure(tmp_path, fault):
    warnings = diagnosed(tmp_path, **fault)
    assert "the pressure rose" in warnings["drift"]
    assert "outlier" not in warnings
