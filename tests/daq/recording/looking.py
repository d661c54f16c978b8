"""Questions to a `Trial`."""

from daq import reduce_run
from tests.daq.support import events


def alerts(trial):
    return " ".join(trial.shown.alerts)


def told(trial):
    return " ".join(text for _, text in trial.computer.notices)


def logged(trial, kind):
    return events(trial.computer.database, kind)


def doing(trial, name):
    """What the controller really does: its setpoint, or None if it is stopped."""
    state = trial.apparatus.simulated.control_state(name)
    return round(state.setpoint, 2) if state.is_running else None


def activity(trial):
    return trial.shown.progress.text if trial.shown.progress else ""


def work_until(trial, words):
    assert trial.work(600, lambda: words in activity(trial)), trial.shown


def next_point(trial):
    count = len(trial.viewer.state.points)
    assert trial.work(900, lambda: len(trial.viewer.state.points) > count), trial.shown
    return reduce_run(trial.computer.database).data["points"][count]
