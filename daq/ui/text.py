"""Text for the screen. Plain strings would be read as markup, so all of it comes through here."""

from rich.text import Text
from textual.content import Content

from reduction.formatting import plain


def literal(text: str, style: str = "") -> Content:
    return Content.styled(plain(text), style) if style else Content(plain(text))


def lines(*parts: Content) -> Content:
    return Content("\n").join(parts)


def cell(text: str, right: bool = False, style: str = "") -> Text:
    """For a DataTable."""
    return Text(plain(text), style=style, justify="right" if right else "left", no_wrap=True)
