"""The report: one HTML page that needs no other file, no script and no network."""

from importlib.metadata import version
from pathlib import Path

from reduction.files import replacing
from reduction.report.figures import inline_svg
from reduction.results.columns import UNCERTAINTY_NOTE
from reduction.results.result import Result
from reduction.results.templating import template


def write_report(result: Result, path: str | Path, *, command: str, digest: str) -> None:
    """One HTML page. `command` and `digest` say how to get the result again, from which data."""
    with replacing(Path(path)) as draft:
        page = template("reduction.report", "page.html").render(
            result=result,
            drawings=[inline_svg(each, f"f{n}-") for n, each in enumerate(result.figures, 1)],
            uncertainty_note=UNCERTAINTY_NOTE,
            command=command,
            digest=digest,
            version=version("vaporlab"),
        )
        draft.write_bytes(page.encode())
