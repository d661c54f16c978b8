"""Results for the tests of each medium."""

import math
from html.parser import HTMLParser

from reduction.results.result import Facts, Figure, Grid, Notice, Result, Series

HOSTILE = r'_<script>$\frac{$ id="x"</svg>&{{7*7}}'
SPECIALS = "[1]*\\input{x}%#~^|`'\"--\x1b[2J\x00\n\u202e\udc80\uffff 水 é ± °C ΔH µg − m³ x₂ ½"

FIT = Figure(
    "fit",
    "Curve",
    "T/K",
    "p/Pa",
    [
        Series("95 % band", "band", [1, 2], [1, 2], [0.1, 0.2]),
        Series("line", "line", [1, 2], [1, 2]),
        Series("measured", "points", [1, 1.5, 2], [1, math.inf, 2], [0.1, 0.1, math.nan]),
        Series("excluded", "excluded", [1.5], [1.2]),
    ],
)
RESULT = Result(
    "Water",
    "Boils at 373.124(10) K",
    {},
    Grid(
        "Points",
        ["t/°C", "p/Pa", "flags"],
        [["-5.25(12)", "421", ""], ["100.0", "101325(13)", ""]],
        ["Supercooled."],
    ),
    [Facts("Sample", [("Purity", "0.999")]), Grid("Budget", ["source"], [["scale"]])],
    warnings=[Notice("drift", "The sample drifts.")],
    trails={0: Facts("Point 1", [("Ratio", "0.979")])},
)


def saying(text):
    """A result with this text in every place that takes any."""
    grid, facts = Grid(text, [text], [[text], [text]], [text]), Facts(text, [(text, text)])
    figure = Figure("fit", text, text, text, [Series(text, "points", [1], [1])])
    return Result(text, text, {}, grid, [facts, grid], [figure], [Notice(text, text)], {0: facts})


class Markup(HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.source, self.tags, self.attributes, self.text = source, [], [], ""
        self.feed(source)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes += attributes

    def handle_data(self, data):
        self.text += data
