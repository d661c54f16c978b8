"""Timing, and saying how it compares with its target."""

import os
import subprocess
import sys
import time
from importlib.util import find_spec
from statistics import median

VAPORLAB = [sys.executable, "-m", "daq"]


def seconds(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def medians(*works, repeats=5):
    """Taken in turns, so that a busy spell of the machine falls on all alike."""
    rounds = [[seconds(work) for work in works] for _ in range(repeats)]
    return [median(times) for times in zip(*rounds, strict=True)]


def process(*command):
    return lambda: subprocess.run(list(map(str, command)), check=True, capture_output=True)


def tell(label, text):
    print(f"  {label:<44}{text}", flush=True)


def judge(label, ratio, *, least=None, most=None, unit="×"):
    is_met = ratio >= least if least is not None else ratio <= most
    target = f"at least {least:.3g}" if least is not None else f"at most {most:.3g}"
    tell(label, f"{ratio:.3g}{unit}   target: {target}{unit}   {'met' if is_met else 'MISSED'}")


def has(peer):
    if not (found := find_spec(peer)):
        tell(peer, 'not installed: pip install -e ".[bench]"')
    return found


def usage(pid=None):
    """A process's CPU seconds, and its resident megabytes."""
    import psutil

    found = psutil.Process(pid or os.getpid())
    return sum(found.cpu_times()[:2]), found.memory_info().rss / 1e6
