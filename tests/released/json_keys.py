"""The keys of what the commands print as JSON, with each quantity's unit and the warnings given."""

import gzip
import json
import re
import shlex
import subprocess
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest import mock

from serial.tools.list_ports_common import ListPortInfo
from typer.testing import CliRunner

from daq.cli import app
from tests.daq.support import PATIENCE, VAPORLAB, eventually
from tests.paths import ROOT

# By the name under which their keys are pinned together.
COMMANDS = {
    "fit": [
        "fit brf3.csv --at 250K --at-pressure 1kPa --compare --monte-carlo 200",
        "fit brf3.csv --model cox",
        "fit brf3.csv --model clausius-clapeyron",
        "fit brf3.csv --model wagner --critical-temperature 600K",
        "fit brf3.csv --real-gas --second-virial=-970cm3/mol --at 350K",
        "fit sources.csv",
    ],
    "fit clarke-glew": ["fit brf3.csv --model clarke-glew --delta-cp fit"],
    "fit two phases": [
        "fit water.csv --melting-point 273.16K --model clausius-clapeyron --at 270K"
    ],
    "transpiration": [
        "transpiration transpiration/2-chloro-fluorobenzene.csv --formula C6H4ClF --meter dry "
        "--meter-temperature 295.15K --ambient-pressure 1atm --trap-temperature 243K "
        "--delta-cp=-56.8(7.4)J/mol/K"
    ],
    "vle binary": ["vle vle/hcl-n2o.csv --temperature 182.33K --components HCl,N2O --at 0.5"],
    "vle ternary": [
        "vle vle/ch3f-hcl-n2o.csv --temperature 182.33K --system vle/system.toml --peng-robinson"
    ],
    "lowering": ["lowering lowering/krypton.csv --properties lowering/krypton.toml"],
    "lowering raoult": ["lowering lowering/xenon.csv --method raoult"],
    "predict-solubility": ["predict-solubility lowering/cf4.toml"],
    "solubility": [
        "solubility solubility/kbro3-water.csv --ions 2 --formula KBrO3 --at 298.2K",
        "solubility solubility/kbro3-water.csv --equation molality "
        "--reference-molality 0.489mol/kg",
        "solubility solubility/kbro3-water-molarity.csv --ions 2 --formula KBrO3",
    ],
    "enthalpy adjust": ["enthalpy adjust 31.1(5)kJ/mol --temperature 355.7K --delta-cp=-54J/mol/K"],
    "enthalpy mean": ["enthalpy mean enthalpy/difluorobenzenes.csv"],
    "enthalpy kovats": ["enthalpy kovats enthalpy/kovats.csv --at 900"],
    "enthalpy additivity": [
        "enthalpy additivity 2-chloro-fluorobenzene",
        "enthalpy additivity 1-Cl,2-Cl,4-F --table enthalpy/halobenzenes.csv --refit",
    ],
    "convert antoine": [
        "convert antoine 8.98523 1184.24 -55.578 --base 10 --pressure-unit Pa --b-sign minus "
        "--temperature-unit K --c-sign plus --at 25degC --lowest 280K --highest 370K"
    ],
    "convert resistance": [
        "convert resistance 35.1ohm --rig ebulliometry.toml",
        "convert resistance 25.50013ohm --r0 25.5ohm --current 1mA --second-reading 25.50022ohm "
        "--second-current 2mA",
    ],
    "convert column": [
        "convert column -250mm --rig ebulliometry.toml --temperature 22degC --reference 99.8kPa "
        "--sample-meniscus 0.8mm --reference-meniscus 0.9mm --sample-level 450mm"
    ],
    "convert scale": ["convert scale 182.33K --from ipts-68"],
    "import": ["import notebook.csv --rig notebook.toml"],
    "reduce ebulliometry": ["reduce old.db --run 1 --at 350K", "reduce old.db --run 1 --saved 1"],
    "reduce transpiration": ["reduce old.db --run 2"],
    "reduce static": ["reduce old.db --run 3"],
    "reduce lowering": ["reduce old.db --run 4"],
    "reduce --rig": ["reduce old.db --run 1 --rig ebulliometry.toml"],
    "reduce --overlay": ["reduce lab.db --run 1 --run 2 --overlay"],
    "runs": ["runs old.db"],
    "status": ["status old.db --run 1"],
    "enter --point": [
        "enter old.db --run 1 --point 1",
        "enter old.db --run 1 --point 1 temperature=22degC --reason swapped --yes",
    ],
    "ports": ["ports"],
}
_WATER = "T/K,p/Pa\n253.15,103\n263.15,260\n268.15,402\n278.15,873\n283.15,1228\n293.15,2339\n"
_SOURCES = "T/K,p/Pa,source\n293.15,2339,a\n313.15,7385,b\n333.15,19946,a\n353.15,47414,b\n"


def facts():
    with TemporaryDirectory() as folder, chdir(folder):
        _lay_out_the_inputs()
        for name, document in _documents():
            yield from _keys(f"{name} $", document)


def _lay_out_the_inputs():
    _run("examples .")
    Path("old.db").write_bytes(
        gzip.decompress((ROOT / "tests/daq/store/formats/1.db.gz").read_bytes())
    )
    Path("water.csv").write_text(_WATER)
    Path("sources.csv").write_text(_SOURCES)
    Path("ebulliometry.toml").write_text(_run("init ebulliometry -"), encoding="utf-8")
    unplugged = re.sub(r"(?m)^port = .*", 'port = "usb:absent"', _run("init transpiration -"))
    Path("unplugged.toml").write_text(unplugged, encoding="utf-8")
    _run("import notebook.csv --rig notebook.toml")


def _documents():
    with mock.patch("serial.tools.list_ports.comports", return_value=[ListPortInfo("COM1", True)]):
        for name, lines in COMMANDS.items():
            yield from ((name, _json(line)) for line in lines)
        for name in ("check", "safe"):
            yield name, _json(f"{name} unplugged.toml", status=1)
    for what in ("readings", "points", "results"):
        yield (
            f"export {what}",
            json.loads(_run(f"export old.db --run 1 --what {what} --format json")),
        )
    yield from _of_a_live_run()


def _of_a_live_run():
    """A process of its own, since a recorder takes over the signals."""
    lines = Path("followed.txt")
    command = [*VAPORLAB, "demo", "--manual", "--follow", "--json", "--speed", "max"]
    with (
        lines.open("wb") as output,
        subprocess.Popen(command, stdout=output, stderr=subprocess.DEVNULL) as recorder,
    ):
        try:
            eventually(lambda: lines.stat().st_size)
            asked, status = _json("enter demo.db --wait"), _json("status demo.db")
            values = " ".join(f"{name}={text}" for name, text in asked["prompt"]["hint"].items())
            answered = _json(f"enter demo.db {values}")
            eventually(lambda: _json("status demo.db")["points"])
            _run("stop demo.db")
            recorder.wait(PATIENCE)
        finally:
            recorder.kill()
    first, *_, last = lines.read_text(encoding="utf-8").splitlines()
    yield from [("enter", asked), ("status", status), ("enter VALUES", answered)]
    yield from [("--follow", json.loads(first)), ("--follow, last line", json.loads(last))]


def _run(line, status=0):
    done = CliRunner().invoke(app, shlex.split(line), catch_exceptions=False)
    assert done.exit_code == status, f"{line}: {done.output}"
    return done.stdout


def _json(line, status=0):
    return json.loads(_run(f"{line} --json", status))


def _keys(path, item):
    if isinstance(item, list):
        for each in item:
            yield from _keys(f"{path}[]", each)
    elif isinstance(item, dict):
        for key, part in item.items():
            if isinstance(part, dict) and {"value", "u", "unit"} <= part.keys():
                yield path, f"{key} in {part['unit'] or 1}"
                part = {k: v for k, v in part.items() if k not in ("value", "u", "unit")}
            else:
                yield path, f"{key} = {part}" if key == "code" else key
            yield from _keys(f"{path}.{key}", part)
