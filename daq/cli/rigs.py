"""Commands that set a rig up."""

from pathlib import Path
from typing import Annotated

import typer

from daq.cli import options
from daq.cli.output import say, tell
from daq.methods import METHOD_NAMES, example_rig
from reduction.errors import InputError

commands = typer.Typer()


@commands.command()
def init(
    method: Annotated[str, typer.Argument(metavar="METHOD", help=", ".join(METHOD_NAMES))],
    file: Annotated[Path, typer.Argument(metavar="[RIG]", help="- prints it.")] = Path("rig.toml"),
) -> None:
    """Write a commented rig file."""
    text = example_rig(method)
    if str(file) == "-":
        print(text, end="")
        return
    try:
        with file.open("x", encoding="utf-8") as new:
            new.write(text)
    except FileExistsError:
        raise InputError(
            f"{file} exists. Name another: vaporlab init {method} other.toml"
        ) from None
    tell(f"Wrote {file}. Try it: `vaporlab simulate {file}`, and then `vaporlab run {file}`.")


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
) -> None:
    """Serve a rig's instruments, simulated, until Ctrl+C."""
    import time

    from daq.cli.attending import attend
    from daq.rig.loading import parse_rig, read_rig
    from daq.simulation import standalone_rig

    parsed = read_rig(rig)[0] if rig else parse_rig(example_rig(METHOD_NAMES[0]))
    start = time.monotonic()
    served = standalone_rig(parsed, seed, lambda: (time.monotonic() - start) * speed, manual, pty)
    with served as (operator, addresses):
        for name, address in addresses.items():
            moved = "" if address == parsed.instruments[name].port else "  (put this in the rig)"
            say(f"{name}: {parsed.instruments[name].driver} at {address}{moved}")
        say(f"The simulated operator follows the prompts in {db}. Ctrl+C ends the simulation.")
        attend(db, operator)
