from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from daq.cli import supervising
from daq.errors import OperationError
from tests.daq.auditing import unattended_rig
from tests.daq.support import events, eventually, record


def test_stop_does_not_wait_out_a_controller_that_is_not_safe(tmp_path, monkeypatch):
    monkeypatch.setattr(supervising, "SAFE_STATE_PATIENCE", 0)
    fault = {"instrument": "controller", "kind": "garbage", "at": "1s", "duration": "1d"}
    database, rig = tmp_path / "lab.db", unattended_rig(simulation__faults=[fault])
    with ThreadPoolExecutor() as pool:
        pool.submit(record, database, rig, speed=5)
        eventually(lambda: Path(f"{database}-wal").exists() and events(database, "fault"))
        with pytest.raises(
            OperationError, match=r"(?s)NOT in the safe state.*second `vaporlab stop`"
        ):
            supervising.stop(database)
        assert not events(database, "ended")
        monkeypatch.setattr(supervising, "SAFE_STATE_PATIENCE", 60)
        with pytest.raises(
            OperationError, match=r"has stopped\.\nNOT in the safe state: controller"
        ):
            supervising.stop(database)
