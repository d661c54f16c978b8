"""A result's figures as files, or as elements of the report."""

import re
from contextlib import ExitStack
from pathlib import Path

from reduction.errors import InputError
from reduction.files import replacing
from reduction.results.drawing import FORMATS, render_figure
from reduction.results.result import Figure, Result


def figure_paths(result: Result, path: str | Path) -> list[Path]:
    """FILE-<name>.ext for each figure of the result."""
    path = Path(path)
    if path.suffix.lower()[1:] not in FORMATS:
        raise InputError(f"End the name {path} in .svg, .pdf or .png.")
    names: list[str] = []
    for figure in result.figures:
        name = re.sub(r"[^a-z0-9_]+", "-", figure.name.lower()).strip("-") or "figure"
        while name in names:
            name += f"-{len(names) + 1}"
        names.append(name)
    return [path.with_stem(f"{path.stem}-{name}") for name in names]


def write_figures(result: Result, path: str | Path) -> list[Path]:
    """One file for each figure, in the format of the suffix. Returns their paths."""
    paths = figure_paths(result, path)
    if not paths:
        raise InputError("This result has no figures. Write a report or a table instead.")
    with ExitStack() as drafts:
        for figure, target in zip(result.figures, paths, strict=True):
            draft = drafts.enter_context(replacing(target))
            draft.write_bytes(render_figure(figure, target.suffix.lower()[1:]))
    return paths


def inline_svg(figure: Figure, prefix: str) -> str:
    """An `<svg>` element whose ids begin with `prefix`, since a page holds several."""
    svg = render_figure(figure, "svg").decode()

    def renamed(tag: re.Match[str]) -> str:
        return re.sub(r'( id="|href="#|url\(#)', rf"\g<1>{prefix}", tag[0])

    return re.sub(r"<[^>]*>", renamed, svg[svg.index("<svg") :])
