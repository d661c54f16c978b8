"""What the operator should know before a run goes on."""

from daq.errors import OperationError
from daq.runs.viewer import Viewer
from reduction.errors import InputError


def consequences(viewer: Viewer, status: str) -> str | None:
    """What resuming would do to the world, if anything. Raises if the run cannot be resumed."""
    run, rig, remaining = viewer.run, viewer.rig, viewer.state.remaining
    if status == "recording":
        attach = f"`vaporlab attach {viewer.log.path}` shows it"
        raise OperationError(f"Run {run.id} already has a recorder. {attach}.")
    if status == "finished":
        raise InputError(f"Run {run.id} has finished its plan; there is nothing to resume.")
    said = []
    if not run.simulation and rig.controllers and remaining:
        step = viewer.rig.describe_step(remaining[0].values)
        said.append(f"Resuming run {run.id} applies its setpoints again: {step}.")
        if viewer.state.alarm and status != "alarm":
            said.append(
                f"It was held by an alarm ({viewer.state.alarm}), which stands until each guard "
                "reads within its limits."
            )
    # The rig comes from the database, which may come from anyone.
    if rig.safety.command and status not in ("alarm", "paused"):
        said.append(f"An alarm would run this command: {rig.safety.command}.")
    return " ".join(said) or None
