"""Ten thousand Monte Carlo refits of Antoine's equation"""

from importlib.resources import files

import numpy as np
from scipy.optimize import curve_fit

from reduction import Point, Quantity, fit_curve
from reduction.curves.monte_carlo import refit
from tests.benchmarks.speed.measuring import judge, medians, tell

TRIALS = 10_000
BRF3 = files("daq") / "examples" / "brf3.csv"


def antoine(t, a, b, c):
    return np.log(10) * (a - b / (t + c))


def run(folder):
    celsius, mmhg = np.loadtxt(BRF3, delimiter=",", skiprows=2, encoding="utf-8").T
    t, p = celsius + 273.15, mmhg * 133.322387415
    fit = fit_curve(
        [Point(1, Quantity(a, "K"), Quantity(b, "Pa")) for a, b in zip(t, p, strict=True)]
    )
    noise = np.random.default_rng(1).normal(0, fit.reduced_chi_square**0.5, (TRIALS, len(t)))
    log_p, found = antoine(t, *fit.constants) + noise, {}

    def batched():
        start = np.tile(fit.constants, (TRIALS, 1))
        found["ours"] = refit(fit.model, np.tile(t, (TRIALS, 1)), log_p, np.ones_like(t), start)

    def looped():
        found["loop"] = np.array([curve_fit(antoine, t, row, fit.constants)[0] for row in log_p])

    ours, loop = medians(batched, looped, repeats=3)
    tell("vaporlab", f"{ours:.3g} s")
    tell("a loop over curve_fit", f"{loop:.3g} s")
    judge("against the loop", loop / ours, least=20)
    apart = np.abs(found["ours"] - found["loop"]) / found["loop"].std(axis=0)
    judge("largest difference in a constant", apart.max(), most=0.001, unit=" σ")
