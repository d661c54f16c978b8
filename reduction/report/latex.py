"""The points as a booktabs table, in ASCII that pdflatex compiles."""

import unicodedata
from collections.abc import Iterator
from pathlib import Path

from reduction.files import replacing
from reduction.results.columns import UNCERTAINTY_NOTE, Cell, Column, columns_of, footnote_mark
from reduction.results.formatting import plain
from reduction.results.result import Result

_ROWS_ON_A_PAGE = 40
_LONGEST_LINE = 30  # characters; a wider column of text is set as paragraphs

# Only a document class defines \section, so its absence means that nothing has input this file.
_OPENING = r"""% Compile this file alone, or \input it after \usepackage{booktabs,longtable}.
\ifdefined\section\let\vaporlabend\relax\else
  \documentclass{article}\usepackage{booktabs,longtable}\usepackage[margin=2cm]{geometry}
  \begin{document}\def\vaporlabend{\end{document}}
\fi
"""

# Each entry is a character and then the name of its command.
_MATH = """
    αalpha βbeta γgamma δdelta εepsilon ζzeta ηeta θtheta ιiota κkappa λlambda μmu νnu ξxi πpi
    ρrho ςvarsigma σsigma τtau υupsilon φphi χchi ψpsi ωomega ΓGamma ΔDelta ΘTheta ΛLambda ΞXi
    ΠPi ΣSigma ΦPhi ΨPsi ΩOmega ∆Delta ∂partial ±pm ×times ·cdot ⋅cdot √surd ∞infty ≤leq ≥geq
    ≈approx ≠neq ≪ll ≫gg →rightarrow ←leftarrow ↑uparrow ↓downarrow
"""
_TEXT = r"""
    \textbackslash ~textasciitilde ^textasciicircum |textbar <textless >textgreater
    `textasciigrave 'textquotesingle °textdegree ˚textdegree µtextmu ‰textperthousand
    –textendash —textemdash …dots §S ‘textquoteleft ’textquoteright “textquotedblleft
    ”textquotedblright ßss øo ØO æae ÆAE œoe ŒOE łl ŁL
"""
_COMMANDS = {
    **{c: f"\\{c}" for c in "#$%&_{}"},
    # At the start of a row, these would be read as options of the \\ before it.
    **{c: f"{{{c}}}" for c in "[]*"},
    **{entry[0]: f"$\\{entry[1:]}$" for entry in _MATH.split()},
    **{entry[0]: f"\\{entry[1:]}{{}}" for entry in _TEXT.split()},
    "−": "$-$",
    '"': r"\texttt{\char34}",
    "⁄": "/",
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)
_SCRIPTS = {"<super>": "textsuperscript", "<sub>": "textsubscript"}


def write_latex(result: Result, path: str | Path) -> None:
    """The points as a booktabs table, to compile alone or to input into a paper."""
    text = "\n".join([_OPENING, *_table(result), "", r"\vaporlabend", ""])
    with replacing(Path(path)) as draft:
        draft.write_bytes(text.encode("ascii"))


def _escape(text: str) -> str:
    return "".join(map(_character, unicodedata.normalize("NFC", plain(text)))).replace(
        "--", "-{}-{}"
    )


def _character(c: str) -> str:
    if c in _COMMANDS or c.isascii():
        return _COMMANDS.get(c, c)
    parts = unicodedata.normalize("NFD", c)
    base, mark = parts[0], parts[1:]
    if base.isascii() and base.isalpha() and mark in _ACCENTS:
        return f"\\{_ACCENTS[mark]}{{{base}}}"
    simpler = unicodedata.normalize("NFKC", c)
    if simpler == c:
        return f"{{[}}U+{ord(c):04X}{{]}}"
    script = _SCRIPTS.get(unicodedata.decomposition(c).partition(" ")[0])
    return f"\\{script}{{{_escape(simpler)}}}" if script else _escape(simpler)


def _table(result: Result) -> Iterator[str]:
    columns = columns_of(result.points)
    notes = [*result.points.notes, UNCERTAINTY_NOTE]
    marks = [footnote_mark(index) for index in range(len(notes))]
    caption = rf"\caption{{{_escape(result.title)}\textsuperscript{{{','.join(marks)}}}}}"
    layout = " ".join(map(_alignment, columns)) or "l"
    head = [r"\toprule", " & ".join(map(_heading, columns)) + r" \\", r"\midrule"]
    cells = [[_cell(cell, column.numeric) for cell in column.cells] for column in columns]
    rows = [" & ".join(row) + r" \\" for row in zip(*cells, strict=True)]
    footnotes = [
        r"\begin{quote}\footnotesize",
        *(rf"\textsuperscript{{{m}}}\,{_escape(n)}\par" for m, n in zip(marks, notes, strict=True)),
        r"\end{quote}",
    ]
    if len(rows) > _ROWS_ON_A_PAGE:
        yield from (rf"\begin{{longtable}}{{{layout}}}", caption + r" \\", *head, r"\endfirsthead")
        yield from (*head, r"\endhead", r"\bottomrule", r"\endfoot", *rows, r"\end{longtable}")
        yield from footnotes
    else:
        yield from (r"\begin{table}[htbp]", r"\centering", caption, r"\medskip")
        yield from (rf"\begin{{tabular}}{{{layout}}}", *head, *rows, r"\bottomrule")
        yield from (r"\end{tabular}", *footnotes, r"\end{table}")


def _alignment(column: Column) -> str:
    if column.numeric:
        return "r@{}l"
    wide = any(len(cell.left) > _LONGEST_LINE for cell in column.cells)
    return r"p{0.35\linewidth}" if wide else "l"


def _heading(column: Column) -> str:
    before, symbol, after = map(_escape, column.heading)
    text = before + (f"${symbol}$" if symbol else "") + after
    return rf"\multicolumn{{2}}{{c}}{{{text}}}" if column.numeric else text


def _cell(cell: Cell, numeric: bool) -> str:
    return f"{_escape(cell.left)}&{_escape(cell.right)}" if numeric else _escape(cell.left)
