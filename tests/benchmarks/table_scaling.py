"""Time and memory against the number of rows: python -m tests.benchmarks.table_scaling"""

import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np

from reduction import fit_table
from reduction.tables import read_table
from reduction.tables.common_columns import PRESSURE, TEMPERATURE
from reduction.tables.spreadsheets import Rows, write_csv, write_xlsx
from tests.benchmarks.outliers import bromine_trifluoride

WORK = {"read": lambda path: read_table(path, [TEMPERATURE, PRESSURE]), "read and fit": fit_table}


def cost(work, path):
    start = time.perf_counter()
    work(path)
    seconds = time.perf_counter() - start
    tracemalloc.start()
    work(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds, peak / 1e6


def table(folder, size, write):
    t = np.linspace(312, 428, size)
    p = bromine_trifluoride(t) * np.random.default_rng(1).normal(1, 1e-3, size)
    path = Path(folder) / str(size)
    with path.open("wb") as file:
        write(Rows("data", ["T/K", "p/Pa"], np.c_[t, p].tolist()), file)
    return path


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        fit_table(table(folder, 20, write_csv))  # pays for the imports
        for kind, write in (("CSV", write_csv), ("xlsx", write_xlsx)):
            for name, work in WORK.items():
                (s0, m0), (s1, m1) = (cost(work, table(folder, n, write)) for n in (5000, 50_000))
                print(
                    f"{kind:5}{name:13} 50,000 rows: {s1:.2f} s, {m1:.0f} MB; "
                    f"{s1 / s0:.1f} and {m1 / m0:.1f} times those of 5,000"
                )
