"""Reducing a logged lowering run."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from daq.analysis.chain import measure
from daq.analysis.curves import CONDITIONS
from daq.analysis.logged_run import LoggedRun
from daq.analysis.points import MeasuredPoint, measure_points
from daq.analysis.settings import Settings
from daq.methods.charging.amounts import Measurer, amount_measurers
from daq.methods.lowering.rig import LoweringRig
from reduction.lowering.points import LoweringOptions, LoweringPoint
from reduction.lowering.presentation.result import lowering_result
from reduction.mixtures.balance import vapor_moles
from reduction.quantities.uncertainty import Quantity, propagate
from reduction.results.result import Part, Result


def reduce(runs: Sequence[LoggedRun], settings: Settings) -> Result:
    settings.allow_only("a lowering", "model", "terms", "at")
    rig = runs[0].rig
    assert isinstance(rig, LoweringRig)
    measurers: dict[str, Measurer] = {
        **CONDITIONS,
        "lowering": partial(measure, name="differential"),
        **amount_measurers(rig),
    }
    measured_run = measure_points(runs, measurers)
    rigs = {r.id: r.rig for r in runs if isinstance(r.rig, LoweringRig)}
    solute, solvent = rig.system.components
    virial = None
    if b := solvent.stated.get("second_virial"):
        virial = propagate(
            lambda b, v: b - v, b, solvent.liquid_volume(rig.plan.temperatures[0]), unit=b.unit
        )
    options = LoweringOptions(
        settings.model or rig.plan.analysis,
        settings.weights,
        settings.terms,
        rig.plan.detection_limit,
        virial,
        settings.at,
        rig.units.of("pressure"),
    )
    about = [{"name": c.name, "formula": c.formula, "cas": c.cas} for c in (solute, solvent)]
    return lowering_result(
        [_point(point, rigs[point.extra["run"]]) for point in measured_run.points],
        options,
        rig.properties,
        title=f"Solubility of {solute.name} in {solvent.name}",
        own=Part({"components": about}, [], measured_run.warnings),
        trails=measured_run.trails,
        require_fit=False,
    )


def _point(measured: MeasuredPoint, rig: LoweringRig) -> LoweringPoint:
    """The solute is involatile. The solvent in the vapor space is not part of the solution."""
    assert rig.cell
    t, pure, lowering, solute, solvent = measured.values.values()
    point = LoweringPoint(
        measured.row,
        t,
        Quantity(math.nan, "1"),
        lowering,
        pure,
        None,
        measured.used,
        measured.flags,
        measured.extra,
    )
    if not math.isfinite(sum(q.value for q in measured.values.values())):
        return point
    liquid = rig.system.components[1]
    volume, virial = liquid.liquid_volume(t.value).value, liquid.stated.get("second_virial")

    def fraction(p: float, dp: float, n2: float, n1: float, *cell: float) -> float:
        # For the space that it takes, the solute counts as so much solvent.
        filled = np.array((n1 + n2) * volume)
        vapor = vapor_moles(
            cell, np.array(p - dp), t.value, filled, virial.value if virial else 0.0
        )
        return float(n2 / (n2 + n1 - vapor)) if vapor < n1 and abs(dp) < p else math.nan

    x = propagate(fraction, pure, lowering, solute, solvent, *rig.cell.measured(), unit="1")
    if math.isnan(x.value):
        return replace(point, used=False, flags=(*point.flags, "no_liquid"))
    return replace(point, x=x)
