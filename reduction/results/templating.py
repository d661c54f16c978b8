"""HTML from Jinja templates, with every string escaped."""

from collections.abc import Iterable

import jinja2

from reduction.results.columns import columns_of, footnote_mark
from reduction.results.formatting import plain
from reduction.results.sections import Grid


def template(package: str, name: str) -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.ChoiceLoader([jinja2.PackageLoader(p, ".") for p in (package, __package__)]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        # Every string is users' text, but for markup, which is of a subclass.
        finalize=lambda value: plain(value) if type(value) is str else value,
    )
    environment.filters |= {"columns": columns_of, "mark": footnote_mark, "width": _width}
    environment.tests["grid"] = lambda section: isinstance(section, Grid)
    return environment.get_template(name)


def _width(texts: Iterable[str]) -> str:
    """Room enough for the widest, in widths of a digit."""
    widths = (sum(1 if c.isdigit() else 0.65 if c in ".()" else 1.5 for c in t) for t in texts)
    return f"{max(widths, default=0):.1f}ch"
