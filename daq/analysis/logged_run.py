"""A logged run, opened for reduction."""

import math
from dataclasses import dataclass

from daq.rig.schema import Rig
from daq.runs.state import History, LoggedPoint
from daq.store.log_reader import RunLog
from daq.store.rows import Event
from reduction.quantities.uncertainty import Source


@dataclass(frozen=True)
class Record:
    log: RunLog
    rig: Rig
    events: list[Event]
    history: History

    def own(self, point: LoggedPoint, name: str, dof: float = math.inf, axis: int = 0) -> Source:
        """An error of that point alone. `axis` tells apart several of one name."""
        return Source(name, (self.log.run.id, point.number, axis), dof)
