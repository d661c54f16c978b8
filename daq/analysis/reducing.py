"""Reducing one logged run, or several together."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from daq.analysis.logged_run import LoggedRun
from daq.analysis.provenance import describe, digest
from daq.analysis.settings import Settings
from daq.rig.instruments import InstrumentSpec
from daq.rig.schema import Rig
from reduction.errors import InputError
from reduction.results.comparing import overlay
from reduction.results.result import Result

Reducer = Callable[[Sequence[LoggedRun], Settings], Result]
"""A method's own reduction, of runs that are all of that method."""


def reduce_logged(
    runs: Sequence[LoggedRun], settings: Settings, reducers: Mapping[str, Reducer]
) -> Result:
    """`reducers` are by method. The result is in the first run's units."""
    runs = [replace(r, rig=r.rig.model_copy(update={"units": runs[0].rig.units})) for r in runs]
    if settings.overlay and len(runs) > 1:
        return overlay({f"run {r.id}": reduce_logged([r], settings, reducers) for r in runs})
    if len({(r.rig.method, r.rig.sample.name, *r.rig.contents) for r in runs}) > 1:
        raise InputError(
            "Only runs of one method on one sample can be combined. Overlay these instead "
            "(--overlay)."
        )
    result = describe(reducers[runs[0].rig.method](runs, settings), runs)
    return replace(result, data={**result.data, "digest": digest(runs)})


def recalibrated(run: LoggedRun, later: Rig) -> LoggedRun:
    """A later rig may correct what the readings mean, but not how they were taken."""
    first, label = run.rig, f"run {run.id}"
    if later.method != first.method:
        raise InputError(f"The later rig is for {later.method}, and {label} is {first.method}.")
    if later.contents != first.contents:
        raise InputError(f"The later rig must keep the components of {label}, and their order.")
    for name in first.roles or first.instruments:
        then, now = (rig.instruments.get(name) for rig in (first, later))
        taken, stated = (
            spec and (spec.driver, getattr(spec.options, "current", None)) for spec in (then, now)
        )
        if taken != stated:
            raise InputError(
                f"instruments.{name}: the later rig must keep the driver and the measuring "
                f"current of {label}. Change only calibrations and corrections."
            )
        if then and now:
            require_its_unit(run, name, then, now)
    return replace(run, rig=later.model_copy(update={"units": first.units}))


def require_its_unit(run: LoggedRun, name: str, then: InstrumentSpec, now: InstrumentSpec) -> None:
    """Each reading is logged with its unit, so a later rig's other one would go unheeded."""
    before, after = (getattr(spec.options, "unit", None) for spec in (then, now))
    is_same = then.typed_unit == now.typed_unit if then.is_typed else before == after
    if before and after and not is_same:
        raise InputError(
            f"instruments.{name}: run {run.id} was {'typed' if then.is_typed else 'logged'} in "
            f"{before}, so keep that unit. If it was the wrong one, a polynomial calibration with "
            f'reads = "{before}", gives = "{after}" and coefficients = [0, 1] puts that right.'
        )
