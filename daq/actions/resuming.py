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
    by_hand = [
        f"{name} {'off' if value is None else rig.show(value, rig.instruments[name].dimension)}"
        for name, value in viewer.state.by_hand.items()
    ]
    if not run.simulation and rig.controllers and (remaining or by_hand):
        step = rig.describe_step(remaining[0].values) if remaining else ", ".join(by_hand)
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
