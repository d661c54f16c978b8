"""The command on a system that, like Windows, has no POSIX terminals."""

import json
import subprocess
import sys

import pytest

from tests.daq.support import PATIENCE, rows

WITHOUT_PTY = """
import os, sys
import serial  # Its POSIX backend needs termios; on Windows it loads another.

sys.modules.update(dict.fromkeys(["pty", "tty", "termios", "fcntl", "resource"]))
for name in ("openpty", "forkpty", "ttyname", "login_tty"):
    vars(os).pop(name, None)

from daq.cli import main

main()
"""


def without_pty(line, folder):
    command = [sys.executable, "-c", WITHOUT_PTY, *line.split()]
    return subprocess.run(
        command, cwd=folder, capture_output=True, encoding="utf-8", timeout=PATIENCE
    )


@pytest.mark.slow
def test_a_demo_records_and_reduces(tmp_path):
    done = without_pty("demo --headless --speed max --json", tmp_path)
    assert done.returncode == 0, done.stderr
    # From the Antoine equation that the simulator boils by.
    boiling_point = json.loads(done.stdout)["normal_boiling_point"]["value"]
    assert boiling_point == pytest.approx(398.90, abs=0.02)
    channels = rows(tmp_path / "demo.db", "SELECT DISTINCT channel FROM readings")
    assert {("thermometer",), ("barometer",)} <= set(channels)


def test_serving_on_ptys_is_refused_with_the_fix(tmp_path):
    done = without_pty("simulate --pty --write-rig rig.toml", tmp_path)
    assert done.returncode == 2
    (message,) = done.stderr.splitlines()
    assert "has no pty. Leave out --pty" in message
    assert not list(tmp_path.iterdir())
