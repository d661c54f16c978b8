"""Writing a result as a report, figures or a LaTeX table, never over one of its inputs."""

import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from reduction.errors import InputError
from reduction.results.result import Result

SUFFIXES = {"report": (".html", ".htm"), "figures": (".svg", ".pdf", ".png"), "latex": (".tex",)}


class Produced(NamedTuple):
    """A result, with what it takes to get it again."""

    result: Result
    command: str
    digest: str
    inputs: Sequence[Path]


def check_outputs(files: Mapping[str, Path], inputs: Sequence[Path]) -> None:
    """An InputError for a file that could not or must not be written. Keys are of `SUFFIXES`."""
    for kind, path in files.items():
        _check_target(path, inputs)
        if path.suffix.lower() not in SUFFIXES[kind]:
            raise InputError(f"--{kind}: end the name {path} in {' or '.join(SUFFIXES[kind])}.")


def write_outputs(produced: Produced, files: Mapping[str, Path]) -> list[Path]:
    if not files:
        return []
    # `--help` loads this module, and matplotlib would triple its time.
    from reduction import report  # noqa: PLC0415

    result, command, digest, inputs = produced
    check_outputs(files, inputs)
    for path in report.figure_paths(result, files["figures"]) if "figures" in files else ():
        _check_target(path, inputs)
    written = []
    if "report" in files:
        report.write_report(result, files["report"], command=command, digest=digest)
        written.append(files["report"])
    if "latex" in files:
        report.write_latex(result, files["latex"])
        written.append(files["latex"])
    if "figures" in files:
        written += report.write_figures(result, files["figures"])
    return written


def write_output(produced: Produced, path: Path) -> list[Path]:
    """A report, the figures or a LaTeX table, as the suffix says."""
    for kind, suffixes in SUFFIXES.items():
        if path.suffix.lower() in suffixes:
            return write_outputs(produced, {kind: path})
    raise InputError(
        f"End the name {path} in .html for a report, .svg, .pdf or .png for figures, "
        "or .tex for a table."
    )


def _check_target(path: Path, inputs: Sequence[Path]) -> None:
    try:
        for source in inputs:
            linked = path.exists() and source.exists() and path.samefile(source)
            if linked or path.resolve() == source.resolve():
                raise InputError(f"{path} is an input, and would be lost. Choose another name.")
        if path.is_dir() or not path.parent.is_dir():
            raise InputError(f"Cannot write {path}: name a file in a folder that exists.")
        tempfile.TemporaryFile(dir=path.parent).close()
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another place.") from None
