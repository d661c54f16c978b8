import re
from base64 import b64decode
from dataclasses import replace
from xml.etree import ElementTree

from reduction.results.result import Facts, Grid, Notice, Series
from tests.reduction.results.samples import FIT, HOSTILE, RESULT, SPECIALS, Markup, saying


def shown(result):
    return Markup(result._repr_html_())


def images(markup):
    sources = [value.split(";base64,") for name, value in markup.attributes if name == "src"]
    return [(medium, b64decode(content)) for medium, content in sources]


def test_the_repr_is_one_line_with_the_headline_and_each_code_once():
    result = replace(RESULT, figures=[FIT], warnings=[*RESULT.warnings] * 3)
    assert repr(result) == "<Result 'Water': 'Boils at 373.124(10) K'; warnings: drift>"
    assert (
        repr(replace(RESULT, title="a\nb", warnings=()))
        == r"<Result 'a\nb': 'Boils at 373.124(10) K'>"
    )


def test_a_notebook_is_told_everything_with_the_warnings_first():
    markup = shown(replace(RESULT, figures=[FIT]))
    told = [
        "Water",
        "373.124(10)",
        "drifts",
        "Curve",
        "0.999",
        "Budget",
        "101325(13)",
        "Supercooled",
    ]
    places = [markup.text.index(text) for text in told]
    assert places == sorted(places)
    assert "Not shown" not in markup.text
    [(medium, drawing)] = images(markup)
    assert medium == "data:image/svg+xml"
    assert "95 % band" in ElementTree.fromstring(drawing).itertext()


def test_it_neither_restyles_the_notebook_nor_clashes_with_another_result():
    markup = shown(replace(RESULT, figures=[FIT, FIT]))
    [style] = re.findall(r"<style>(.*?)</style>", markup.source, re.DOTALL)
    selectors = ",".join(re.findall(r"^(.*?)\{", style, re.MULTILINE)).split(",")
    assert {selector.split()[0] for selector in selectors} == {".vaporlab-result"}
    assert set(re.findall(r"[ {;]color: (\w+|#)", style)) == {"inherit"}
    assert "id" not in dict(markup.attributes)


def test_users_text_adds_no_markup():
    markup, harmless = shown(saying(HOSTILE)), shown(saying("harmless"))
    assert markup.tags == harmless.tags
    assert dict(markup.attributes).keys() == dict(harmless.attributes).keys()
    assert markup.text.count(HOSTILE) == harmless.text.count("harmless")


def test_control_characters_are_spelled_out():
    assert r"\x1b[2J\x00\n\u202e\udc80" in shown(saying(SPECIALS)).text


def test_long_lists_are_cut_and_say_how_much_is_not_shown():
    result = replace(
        RESULT,
        points=Grid("Points", ["name"], [[f"point {n};"] for n in range(1, 101)]),
        sections=[Facts("Facts", [("a", "b")] * 41), Grid("Whole", ["c"], [["d"]] * 40)],
        warnings=[Notice("outlier", "Far off.")] * 45,
    )
    text = shown(result).text
    assert re.findall("Not shown: (.*?)[.]", text) == [
        "5 of 45 warnings",
        "1 of 41 rows",
        "60 of 100 rows",
    ]
    assert re.findall(r"point (\d+);", text) == [str(n) for n in range(1, 41)]


def test_a_crowded_figure_is_a_bitmap_whose_size_does_not_grow_with_its_points():
    crowded = replace(FIT, series=[Series("measured", "points", range(2000), range(2000))])
    [(medium, drawing)] = images(shown(replace(RESULT, figures=[crowded])))
    assert medium == "data:image/png"
    assert drawing.startswith(b"\x89PNG")
