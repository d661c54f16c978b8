"""Commands that set a rig up."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from daq.cli import options
from daq.cli.output import print_json, say, tell
from daq.methods import METHOD_NAMES, example_rig
from reduction.errors import InputError

if TYPE_CHECKING:
    from daq.recording.checking import Finding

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
def ports(json: options.Json = False) -> None:
    """List the serial ports, with their USB identities. Nothing is opened."""
    from drivers import list_ports

    found = list_ports()
    if json:
        print_json({"ports": [asdict(port) for port in found]})
        return
    for port in found:
        usb = f"  USB {port.vendor_id:04x}:{port.product_id:04x}" if port.vendor_id else ""
        name = f'  port = "usb:{port.serial_number}"' if port.serial_number else ""
        say(f"{port.device}  {port.description}{usb}{name}")
    if not found:
        say("There is no serial port. GPIB and network instruments are not looked for.")


@commands.command()
def check(rig: options.RigFile, json: options.Json = False) -> None:
    """Try each instrument of a rig, and say what to fix."""
    from daq.recording import checking
    from daq.rig.loading import read_rig

    _report(checking.check(read_rig(rig)[0]), json)


@commands.command()
def safe(rig: options.RigFile, json: options.Json = False) -> None:
    """Bring a rig's safe state without a recorder."""
    from daq.recording.checking import make_safe
    from daq.rig.loading import read_rig

    findings = make_safe(read_rig(rig)[0])
    if not findings:
        tell("No instrument of this rig has limits and a safe state, so nothing was set.")
    _report(findings, json)


def _report(findings: "list[Finding]", as_json: bool) -> None:
    if as_json:
        print_json({"instruments": [asdict(finding) for finding in findings]})
    else:
        for finding in findings:
            say(f"{'ok  ' if finding.ok else 'FAIL'} {finding.instrument}: {finding.message}")
            if finding.identity:
                settings = (f"{key} {value}" for key, value in finding.settings.items())
                say(f"     {'; '.join([finding.identity, *settings])}")
    if not all(finding.ok for finding in findings):
        raise typer.Exit(1)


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
