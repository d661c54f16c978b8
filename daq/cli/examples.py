"""The command that hands out the example tables and rig files."""

from collections.abc import Iterator
from importlib import resources
from importlib.resources.abc import Traversable
from pathlib import Path
from typing import Annotated

import typer

from daq.cli.output import tell
from reduction.errors import InputError

commands = typer.Typer()


@commands.command()
def examples(
    folder: Annotated[
        Path, typer.Argument(metavar="[FOLDER]", help="No file in it is replaced.")
    ] = Path("examples"),
) -> None:
    """Copy the example tables and rig files into a folder."""
    copied = 0
    for content, target in _files(resources.files("daq") / "examples", folder):
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
        except (FileExistsError, NotADirectoryError):
            raise InputError(
                f"A file is in the way of the folder {target.parent}. "
                "Name another: vaporlab examples FOLDER"
            ) from None
        try:
            with target.open("xb") as new:
                new.write(content)
            copied += 1
        except FileExistsError:
            if not (target.is_file() and target.read_bytes() == content):
                tell(f"Kept your {target}, which differs from the example.")
    tell(f"The examples are in {folder}. Files copied: {copied}.")


def _files(source: Traversable, folder: Path) -> Iterator[tuple[bytes, Path]]:
    for entry in sorted(source.iterdir(), key=lambda entry: entry.name):
        if entry.is_dir():
            yield from _files(entry, folder / entry.name)
        else:
            yield entry.read_bytes(), folder / entry.name
