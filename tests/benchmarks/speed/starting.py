"""Whole commands, from start to exit"""

import sys

from tests.benchmarks.speed.fitting import BRF3
from tests.benchmarks.speed.measuring import VAPORLAB, has, judge, medians, process, tell
from tests.daq.support import record, rig_text

PLAIN_FIT = """
import sys
import numpy as np
from scipy.optimize import curve_fit
t, p = np.loadtxt(sys.argv[1], delimiter=",", skiprows=2, encoding="utf-8").T
print(curve_fit(lambda t, a, b, c: a - b / (t + c), t, np.log10(p), (7, 1500, 220)))
"""


def run(folder):
    database = record(folder / "lab.db", rig_text())
    works = {
        "vaporlab --help": process(*VAPORLAB, "--help"),
        "vaporlab status": process(*VAPORLAB, "status", database),
        "vaporlab fit": process(*VAPORLAB, "fit", BRF3),
        "a plain NumPy and SciPy fit": process(sys.executable, "-c", PLAIN_FIT, BRF3),
    }
    if has("qcodes"):
        works["import qcodes"] = process(sys.executable, "-c", "import qcodes")
    times = dict(zip(works, medians(*works.values(), repeats=9), strict=True))
    for name, taken in times.items():
        tell(name, f"{taken:.3g} s")
    for name in ("--help", "status") if "import qcodes" in times else ():
        judge(
            f"{name} against import qcodes",
            times[f"vaporlab {name}"] / times["import qcodes"],
            most=1,
        )
    judge(
        "fit against the plain script",
        times["vaporlab fit"] / times["a plain NumPy and SciPy fit"],
        most=2,
    )
