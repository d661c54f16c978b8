"""Text for the screen. Plain strings would be read as markup, so all of it comes through here."""

import sqlite3

from rich.text import Text
from textual.containers import Horizontal
from textual.content import Content
from textual.widgets import Static

from daq.errors import OperationError
from reduction.errors import InputError
from reduction.results.formatting import plain


def literal(text: str, style: str = "") -> Content:
    return Content.styled(plain(text), style) if style else Content(plain(text))


def lines(*parts: Content) -> Content:
    return Content("\n").join(parts)


def cell(text: str, right: bool = False, style: str = "") -> Text:
    """For a DataTable."""
    return Text(plain(text), style=style, justify="right" if right else "left", no_wrap=True)


def paragraphs(text: str, style: str = "") -> Content:
    return lines(*(literal(line, style) for line in text.split("\n")))


def update(widget: Static, content: Content, layout: bool = False) -> None:
    """Repaint only what has changed, which is what keeps an idle screen cheap."""
    if not (isinstance(widget.content, Content) and widget.content.is_same(content)):
        widget.update(content, layout=layout)


def title_bar(view: str, name: str) -> Horizontal:
    return Horizontal(
        Static(literal(f" {view} "), classes="view"),
        Static(literal(f" {name}", "bold"), classes="name"),
        classes="title",
    )


def explain(error: Exception) -> str:
    if isinstance(error, InputError | OperationError | OSError | sqlite3.Error):
        return str(error)
    return f"vaporlab has a bug here, which touches no run or file: {error!r}"
