"""A run's events in plain words."""

from daq.store.rows import Event
from daq.watch import Watch
from daq.wording import show

_SENTENCES = {
    "connected": "{instrument} connected: {identity}",
    "fault": "FAULT {instrument}: {message}",
    "suspect": "SUSPECT {instrument}, readings {span[0]} to {span[1]}: {reason}",
    "questioned": "Entry {prompt} questioned: {doubts[0]}",
    "refused": "{instrument} refused its setpoint: {message}",
    "deferred": "Entry {prompt} is left for later",
    "point": "Point {number} recorded",
    "store_failed": "ALARM: the database cannot be written: {reason}",
    "store_recovered": "The database can be written again; {dropped} readings were dropped",
    "alarm": "ALARM: {message}",
    "safe_state": "Bringing the safe state: {reason}",
    "unsafe": "ALARM: not in the safe state: {instruments}",
    "command_failed": "The alarm's command failed: {message}",
    "warning": "WARNING: {message}",
    "paused": "Paused",
    "continued": "Continued",
    "resumed": "Resumed after a gap of {gap:.0f} s",
    "ended": "Run {outcome} {reason}",
}


def describe_event(watch: Watch, event: Event) -> str | None:
    """None for bookkeeping."""
    data, history = event.data, watch.history
    if event.kind == "step_started":
        for place, step in enumerate(history.plan, start=1):
            if step.id == data["step"]:
                return f"Step {place} of {len(history.plan)}: {watch.describe_step(step.values)}"
    if event.kind == "setpoint":
        dimension = watch.rig.instruments[data["instrument"]].dimension
        value = "off" if data["value"] is None else show(watch.rig, data["value"], dimension)
        return f"{data['instrument']} set to {value}"
    if event.kind == "entry" and data["typed"]:
        return f"Entry {data['prompt']}: {', '.join(data['typed'].values())}"
    sentence = _SENTENCES.get(event.kind)
    return sentence.format_map(data).strip() if sentence else None
