"""The rig file of a run that only logs."""

from typing import ClassVar

from daq.rig.mistakes import apart, check
from daq.rig.schema import Rig, Sample
from reduction.errors import InputError


class LogRig(Rig):
    roles: ClassVar = {}
    step_dimensions: ClassVar = {}
    sample: Sample = Sample(name="no sample")

    def steps(self) -> list[dict[str, float]]:
        return []

    @property
    def observed(self) -> list[str]:
        return list(self.instruments)

    @check
    def _has_something_to_log(self) -> None:
        with apart():
            if self.plan:
                raise InputError('remove [plan]: a run with method = "log" has no steps')
        if not self.instruments:
            raise InputError("add an [instruments.NAME] table: there is nothing to log")
