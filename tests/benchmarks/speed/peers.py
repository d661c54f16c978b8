"""QCoDeS and PyMeasure, each used as its own documentation shows, with its defaults."""

import contextlib
import io
from queue import Queue


def qcodes_store(path, values):
    """Returns the run's id."""
    from qcodes.dataset import Measurement, initialise_or_create_database_at, new_experiment

    initialise_or_create_database_at(path)
    measurement = Measurement(new_experiment("bench", "sample"))
    measurement.register_custom_parameter("time", unit="s")
    measurement.register_custom_parameter("pressure", unit="Pa", setpoints=["time"])
    with contextlib.redirect_stdout(io.StringIO()), measurement.run() as saver:
        if isinstance(values, list):
            for number, value in enumerate(values):
                saver.add_result(("time", number + 0.25), ("pressure", value))
        else:
            saver.add_result(("time", values.cumsum()), ("pressure", values))
    return saver.run_id


def qcodes_read(run_id):
    from qcodes.dataset import load_by_id

    return load_by_id(run_id).get_parameter_data()["pressure"]["pressure"]


def pymeasure_store(path, values):
    from pymeasure.experiment import Procedure, Results
    from pymeasure.experiment.listeners import Recorder

    class Logging(Procedure):
        DATA_COLUMNS = ("time", "pressure")

    recorder = Recorder(Results(Logging(), str(path)), Queue())
    recorder.start()
    for number, value in enumerate(values):
        recorder.handle({"time": number + 0.25, "pressure": value})
    recorder.stop()
