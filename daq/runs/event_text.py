"""A run's events in plain words."""

from itertools import islice

from daq.runs.times import show, stopwatch
from daq.runs.viewer import Watch
from daq.store.rows import Event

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
    "imported": "Imported from {file}",
    "note": "Note: {text}",
    "excluded": "Point {point} excluded: {reason}",
    "restored": "Point {point} restored: {reason}",
    "window_moved": "Point {point}: window moved: {reason}",
    "reduction": "Reduction saved: {label} {headline}",
    "step_skipped": "Step skipped",
    "paused": "Paused",
    "continued": "Continued",
    "resumed": "Resumed after a gap of {gap:.0f} s",
    "ended": "Run {outcome} {reason}",
}


def is_told(event: Event) -> bool:
    """False for bookkeeping."""
    if event.kind == "entry":
        return bool(event.data["typed"])
    return event.kind in (*_SENTENCES, "step_started", "setpoint")


def line(watch: Watch, event: Event) -> str:
    return f"{stopwatch(event.elapsed)}  {_sentence(watch, event)}"


def recent_lines(watch: Watch, count: int) -> list[str]:
    """The last of what was known at the watch's last snapshot, oldest first."""
    told = islice(filter(is_told, reversed(watch.known)), count)
    return [line(watch, event) for event in told][::-1]


def _sentence(watch: Watch, event: Event) -> str:
    data = event.data
    match event.kind:
        case "step_started":
            return f"Step {data['place']}: {watch.rig.describe_step(data['values'])}"
        case "setpoint":
            dimension = watch.rig.instruments[data["instrument"]].dimension
            value = "off" if data["value"] is None else show(watch.rig, data["value"], dimension)
            return f"{data['instrument']} set to {value}"
        case "entry":
            amended = f" (amended: {data['reason']})" if data["reason"] else ""
            return f"Entry {data['prompt']}: {', '.join(data['typed'].values())}{amended}"
    return _SENTENCES[event.kind].format_map(data).strip()
