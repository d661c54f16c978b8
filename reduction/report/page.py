"""The report: one HTML page that needs no other file, no script and no network."""

from collections.abc import Iterable
from pathlib import Path

from reduction.files import replacing
from reduction.report.columns import UNCERTAINTY_NOTE, columns_of, footnote_mark
from reduction.report.figures import inline_svg
from reduction.results.formatting import plain
from reduction.results.result import Grid, Result


def write_report(result: Result, path: str | Path, *, command: str, digest: str) -> None:
    """`command` and `digest` say how to get the result again, and from which data."""
    from importlib.metadata import version

    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("reduction.report", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        # Every string is users' text, but for markup, which is of a subclass.
        finalize=lambda value: plain(value) if type(value) is str else value,
    )
    environment.filters |= {"columns": columns_of, "mark": footnote_mark, "width": _width}
    environment.tests["grid"] = lambda section: isinstance(section, Grid)
    with replacing(Path(path)) as draft:
        page = environment.get_template("page.html").render(
            result=result,
            drawings=[inline_svg(each, f"f{n}-") for n, each in enumerate(result.figures, 1)],
            uncertainty_note=UNCERTAINTY_NOTE,
            command=command,
            digest=digest,
            version=version("vaporlab"),
        )
        draft.write_bytes(page.encode())


def _width(texts: Iterable[str]) -> str:
    """Room enough for the widest, in widths of a digit."""
    widths = (sum(1 if c.isdigit() else 0.65 if c in ".()" else 1.5 for c in t) for t in texts)
    return f"{max(widths, default=0):.1f}ch"
