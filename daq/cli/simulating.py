"""The command that stands in for a rig's instruments and its operator."""

from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from daq.cli import options
from daq.cli.output import say, tell
from daq.methods import METHOD_NAMES, example_rig
from reduction.errors import InputError

if TYPE_CHECKING:
    from daq.simulation.simulated import Standalone

commands = typer.Typer()


@commands.command()
def simulate(
    rig: Annotated[
        Path | None, typer.Argument(metavar="[RIG]", help="By default, the one that init writes.")
    ] = None,
    db: Annotated[
        Path, typer.Option(metavar="F", help="The database whose prompts the operator follows.")
    ] = options.DEFAULT_DATABASE,
    seed: options.Seed = 1,
    speed: Annotated[
        float, typer.Option(metavar="N", min=1e-3, max=1e6, help="Speeds the apparatus up.")
    ] = 1.0,
    manual: options.Manual = False,
    pty: Annotated[bool, typer.Option("--pty", help="Serve on ptys, not on sockets.")] = False,
    recording: Annotated[
        Path | None, typer.Option(metavar="DB", help="Serve the replies of a logged run instead.")
    ] = None,
    run: options.RunId = None,
    write_rig: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the rig file, with the served ports.")
    ] = None,
) -> None:
    """Serve a rig's instruments, simulated or from a recording, until Ctrl+C."""
    from daq.cli.rehearsing import Rehearsal
    from daq.cli.stand_in import RemoteStandIn, follow_prompts
    from daq.methods.rig_files import logged_rig, parse_rig, read_rig
    from daq.rig.rewiring import with_ports
    from daq.simulation.playback import recorded_rig
    from daq.simulation.simulated import standalone_rig
    from daq.store.log_reader import LogReader

    if recording and (rig or (seed, speed) != (1, 1)):
        raise InputError("A recording has its own rig and numbers. Drop RIG, --seed and --speed.")
    if run is not None and not recording:
        raise InputError("--run chooses among the runs of a recording. Add --recording DB.")
    operator: RemoteStandIn
    bench = None
    with ExitStack() as stack:
        if recording:
            log = stack.enter_context(LogReader(recording, run))
            if log.has_recorder():
                raise InputError(f"Run {log.run.id} is still being recorded. Wait for its end.")
            text = log.run.rig
            parsed = logged_rig(log.run)
            operator, addresses = stack.enter_context(
                recorded_rig(parsed, log, manual, pty, _announce_the_end)
            )
        else:
            text = read_rig(rig)[1] if rig else example_rig(METHOD_NAMES[0])
            parsed = parse_rig(text)
            bench = stack.enter_context(standalone_rig(parsed, seed, speed, manual, pty))
            operator, addresses = bench.operator, bench.addresses
        if write_rig:
            _write_rig(write_rig, with_ports(text, addresses))
        for name, address in addresses.items():
            is_known = write_rig or address == parsed.instruments[name].port
            moved = "" if is_known else "  (put this in the rig)"
            say(f"{name}: {parsed.instruments[name].driver} at {address}{moved}")
        if write_rig:
            say(f"Wrote {write_rig}. Run it: `vaporlab run {write_rig} --db {db}`.")
            if recording and parsed.safety.command:
                say(f"Read it first. An alarm would run this command: {parsed.safety.command}")
        elif recording:
            say("For this run's rig file with these ports, start again with --write-rig FILE.")
        if bench:
            _say_what_is_assumed(bench, db)
        say(f"The simulated operator follows the prompts in {db}. Ctrl+C ends the simulation.")
        follow_prompts(db, operator, partial(Rehearsal, bench=bench) if bench else None)


def _say_what_is_assumed(bench: "Standalone", database: Path) -> None:
    say("The simulation assumes:")
    for sentence in bench.rig.assumptions:
        say(f"  {sentence}")
    if bench.clock.speed != 1:
        say(f"  With --speed, every lag is {bench.clock.speed:g} times shorter.")
    if pairs := bench.rig.gc_calibration:
        say(f"Save this as gc.csv, for `vaporlab enter {database} --gc-calibration gc.csv`:")
        say("\n".join(["mass ratio,area ratio", *(f"{mass:g},{area:g}" for mass, area in pairs)]))
    if states := bench.rig.states:
        say(f"The rig has no plan, so the operator takes it through {len(states)} states.")
        if "flow" in states[0]:
            say("Its collections are short, so the switching of the trap will weigh in the budget.")


def _announce_the_end(name: str) -> None:
    tell(f"{name}: the recording has ended, and it is silent from now on.")


def _write_rig(file: Path, text: str) -> None:
    try:
        with file.open("x", encoding="utf-8") as new:
            new.write(text)
    except FileExistsError:
        raise InputError(f"{file} exists. Name another: --write-rig other.toml") from None
