import shutil

import pytest

from tests.daq.support import record, short_rig


@pytest.fixture(scope="session")
def _recorded(tmp_path_factory):
    rig = short_rig(
        plan__pressures=["50mmHg", "100mmHg", "300mmHg", "500mmHg", "760mmHg", "1200mmHg"],
        simulation__exact=True,
    )
    return record(tmp_path_factory.mktemp("run") / "lab.db", rig)


@pytest.fixture
def finished(_recorded, tmp_path):
    """A finished six-point ebulliometry run with no calibration errors, to do anything with."""
    return shutil.copyfile(_recorded, tmp_path / "lab.db")
