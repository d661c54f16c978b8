"""Alarms, and the safe state that they bring. No substitute for a hardware interlock."""

import subprocess
import threading
from collections.abc import Sequence

from daq.recording.bench import Bench
from daq.recording.live_run import LiveRun
from daq.rig.safety import Alarm
from daq.runs import events
from daq.runs.times import duration

# Real seconds, after which an alarm's command is ended.
COMMAND_PATIENCE = 60
# Attempts at each controller when a run ends, since nobody is left to try again.
LAST_ATTEMPTS = 3


class Guard:
    def __init__(self, bench: Bench) -> None:
        self._bench, self._run, self._rig = bench, bench.run, bench.rig
        self._armed_at = bench.now
        self._store_failed_at: float | None = None

    def danger(self) -> str | None:
        """Why the rig should be in its safe state, if it should."""
        found = [self._check(alarm) for alarm in self._rig.alarms]
        return next(filter(None, [self._check_store(), *found]), None)

    def raise_alarm(self, message: str) -> None:
        self._run.add(events.AlarmRaised(message=message))
        self.secure(message)
        self._notify(f"{message}. Bringing the safe state.")

    def secure(self, reason: str) -> None:
        """Order the safe state. Each controller takes it as soon as it can be reached."""
        if controllers := self._rig.controllers:
            self._run.add(events.SafeStateOrdered(reason=reason))
        for name, spec in controllers.items():
            self._bench.stations[name].order(spec.safe_setpoint)

    def secure_for_good(self, reason: str) -> None:
        self.secure(reason)
        stations = [self._bench.stations[name] for name in self._rig.controllers]
        for _ in range(LAST_ATTEMPTS):
            for attempt in [station.call() for station in stations if not station.has_obeyed]:
                attempt.exception()
        if unsafe := [station.name for station in stations if not station.has_obeyed]:
            self._run.add(events.Unsafe(instruments=", ".join(unsafe)))
            self._notify(f"the {', '.join(unsafe)} did not take the safe state.")

    def _check(self, alarm: Alarm) -> str | None:
        name, rig = alarm.channel, self._rig
        spec, value = rig.instruments[name], self._bench.typed.get(name)
        if station := self._bench.stations.get(name):
            silent = self._bench.now - (station.last.elapsed if station.last else self._armed_at)
            if silent > (alarm.lost_after or max(60.0, 5 * spec.interval)):
                return (
                    f"{name}, which guards the rig, has had no good reading for {duration(silent)}"
                )
            value = station.last.value if station.last else None
        for side, sign, limit in (("above", 1, alarm.above), ("below", -1, alarm.below)):
            if value is not None and limit is not None and sign * (value - limit) > 0:
                shown, bound = (rig.show(each, spec.dimension) for each in (value, limit))
                return f"{name} reads {shown}, {side} {bound}"
        return None

    def _check_store(self) -> str | None:
        trouble, now = self._run.log.trouble, self._bench.now
        if not trouble:
            self._store_failed_at = None
        elif self._store_failed_at is None:
            self._store_failed_at = now
            self._notify(trouble)
        elif now - self._store_failed_at > self._rig.safety.store_patience:
            return f"nothing could be saved for {duration(now - self._store_failed_at)}"
        return None

    def _notify(self, message: str) -> None:
        if command := self._rig.safety.command:
            text = f"vaporlab run {self._run.log.run_id}, {self._rig.sample.name}: {message}"
            threading.Thread(target=_run_command, args=(command, text, self._run)).start()


def _run_command(command: Sequence[str], text: str, run: LiveRun) -> None:
    """With no shell, so that whatever an instrument or a name puts into the text stays text."""
    text = text.replace("\0", " ")
    try:
        subprocess.run(
            [command[0], *(argument.replace("{message}", text) for argument in command[1:])],
            input=f"{text}\n".encode(),
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            timeout=COMMAND_PATIENCE,
            check=True,
        )
    except (OSError, subprocess.SubprocessError) as error:
        run.add(events.CommandFailed(message=str(error)))
