"""Untrusted bytes to a tree of elements without namespaces."""

from typing import Any
from xml.etree.ElementTree import Element, TreeBuilder

from lxml import etree

from reduction.errors import InputError
from reduction.results.formatting import plain

_DEEPEST = 64
_LONGEST_NAMESPACE = 256


class _GuardedBuilder:
    """Hears of each construct as the parser meets it, so a refusal comes before any harm."""

    def __init__(self) -> None:
        self._builder = TreeBuilder()
        self._open: list[str] = []
        self.data = self._builder.data
        self.root = Element("")

    def doctype(self, *_: object) -> None:
        raise InputError(
            "the file has a DOCTYPE declaration, which ThermoML does not use and which could "
            "pull in other content; remove it"
        )

    def start_ns(self, _: object, uri: str) -> None:
        """Every tag repeats its namespace, so a long one would take quadratic time."""
        if len(uri or "") > _LONGEST_NAMESPACE:
            raise InputError(
                f"the XML has a namespace of more than {_LONGEST_NAMESPACE} characters, which "
                "ThermoML never has; check that this is the right file"
            )

    def start(self, tag: str, _: object) -> None:
        name = tag.rpartition("}")[2]
        if len(self._open) == _DEEPEST:
            raise InputError(
                f"the XML is nested more than {_DEEPEST} deep, which ThermoML never is; "
                "check that this is the right file"
            )
        if not self._open and name != "DataReport":
            raise InputError(
                f"the XML is not ThermoML: it begins with <{shortened(name)}>, not <DataReport>; "
                "give a ThermoML file or a table"
            )
        element = self._builder.start(name, {})
        if not self._open:
            self.root = element
        self._open.append(name)

    def end(self, _: str) -> None:
        self._builder.end(self._open.pop())

    def close(self) -> None:
        """The parser calls this after an error too, when the tree cannot be finished."""


def parse(content: bytes) -> Element:
    builder: Any = _GuardedBuilder()
    parser = etree.XMLParser(
        target=builder, resolve_entities=False, load_dtd=False, no_network=True
    )
    try:
        etree.fromstring(content, parser)
    except (etree.LxmlError, UnicodeError) as error:
        raise InputError(
            f"the file is not well-formed XML ({shortened(str(error), 200)}); "
            "repair it or get a fresh copy"
        ) from None
    root: Element = builder.root
    return root


def text_at(element: Element, path: str) -> str:
    return (element.findtext(path) or "").strip()


def shortened(text: str, longest: int = 120) -> str:
    """The file's own words, fit for a message."""
    return plain(" ".join(text[:longest].split())) + ("…" if len(text) > longest else "")
