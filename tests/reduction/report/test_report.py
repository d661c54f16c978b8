import re
import shutil
import subprocess
from dataclasses import replace
from importlib.metadata import version
from xml.etree import ElementTree

import matplotlib
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reduction.errors import InputError
from reduction.report import figures, write_figures, write_latex, write_report
from reduction.results.result import Figure
from tests.reduction.results.samples import FIT, HOSTILE, RESULT, SPECIALS, Markup, saying


def report(result, folder, command="vaporlab fit a.csv", digest="c0ffee"):
    write_report(result, folder / "r.html", command=command, digest=digest)
    return Markup((folder / "r.html").read_text(encoding="utf-8"))


def latex(result, folder):
    write_latex(result, folder / "t.tex")
    return (folder / "t.tex").read_text(encoding="ascii")


def test_the_report_tells_everything_with_the_warnings_first(tmp_path):
    page = report(replace(RESULT, figures=[FIT]), tmp_path)
    told = ["373.124(10)", "drifts", "95 % band", "101325(13)", "Supercooled", "standard uncert"]
    told += ["0.999", "Table 2. Budget", "vaporlab fit a.csv", "c0ffee"]
    told += [f"vaporlab {version('vaporlab')}", "0.979"]
    places = [page.text.index(text) for text in told]
    assert places == sorted(places)
    assert "<details>" in page.source


def test_the_report_refers_to_nothing_outside_itself(tmp_path):
    page = report(replace(RESULT, figures=[FIT, FIT]), tmp_path)
    ids = [value for name, value in page.attributes if name == "id"]
    links = [value for name, value in page.attributes if name.endswith(("href", "src"))]
    links += re.findall(r"url\((.*?)\)", page.source)
    assert len(ids) == len(set(ids))
    assert links
    assert set(links) <= {f"#{each}" for each in ids}


def test_numbers_are_split_at_the_decimal_point_and_empty_columns_go(tmp_path):
    page = report(RESULT, tmp_path)
    parts = re.findall(r'ch">(.*?)</span>', page.source)
    assert parts == ["−5", ".25(12)", "421", "", "100", ".0", "101325", "(13)"]
    assert "flags" not in page.text
    assert r"$-$5&.25(12) & 421& \\" in latex(RESULT, tmp_path)


def test_users_text_adds_no_markup_to_the_report(tmp_path):
    page = report(saying(HOSTILE), tmp_path, HOSTILE, HOSTILE)
    assert set(page.tags) == set(report(saying("harmless"), tmp_path).tags)
    assert page.text.count(HOSTILE) >= 23  # the places outside the drawing


def test_control_characters_are_spelled_out_in_the_report(tmp_path):
    page = report(saying(SPECIALS), tmp_path, SPECIALS)
    assert r"\x1b[2J\x00\n\u202e\udc80" in page.text
    assert not set("\x1b\x00\u202e") & set(page.source)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("suffix", "start"), [("svg", b"<?xml"), ("pdf", b"%PDF"), ("png", b"\x89PNG")]
)
def test_any_text_can_be_drawn_and_gives_the_same_bytes_again(tmp_path, monkeypatch, suffix, start):
    result = saying(HOSTILE + SPECIALS * 9)
    [first] = write_figures(result, tmp_path / f"f.{suffix}")
    before = first.read_bytes()
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "86400")
    with matplotlib.rc_context({"text.usetex": True, "lines.linewidth": 9}):
        write_figures(result, tmp_path / f"f.{suffix}")
    assert before.startswith(start)
    assert first.read_bytes() == before


def test_dollars_and_underscores_stay_in_axis_labels_and_legends(tmp_path):
    [path] = write_figures(saying("_a $x^2$ <b>\uffff"), tmp_path / "f.svg")
    assert list(ElementTree.parse(path).getroot().itertext()).count(r"_a $x^2$ <b>\uffff") == 3


def test_each_figure_has_a_file_of_its_own_in_the_chosen_folder(tmp_path):
    drawn = [Figure(name, "", "", "", []) for name in ("fit", "../Fit")]
    paths = write_figures(replace(RESULT, figures=drawn), tmp_path / "f.svg")
    assert paths == [tmp_path / "f-fit.svg", tmp_path / "f-fit-2.svg"]
    assert set(tmp_path.iterdir()) == set(paths)


def test_a_failure_leaves_the_earlier_files_as_they_were(tmp_path, monkeypatch):
    def render(figure, kind):
        if figure.name == "second":
            raise OSError("full")
        return b"new"

    monkeypatch.setattr(figures, "render_figure", render)
    (old := tmp_path / "f-fit.svg").write_text("old")
    with pytest.raises(OSError, match="full"):
        write_figures(
            replace(RESULT, figures=[FIT, replace(FIT, name="second")]), tmp_path / "f.svg"
        )
    assert list(tmp_path.iterdir()) == [old]
    assert old.read_text() == "old"


@pytest.mark.parametrize(("name", "message"), [("f.jpg", ".svg, .pdf or"), ("f.svg", "no figures")])
def test_figures_that_cannot_be_written_are_refused(tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        write_figures(RESULT, tmp_path / name)


def test_symbols_become_latex_commands(tmp_path):
    text = latex(replace(RESULT, title="± °C ΔH µg − m³ é 5% 水"), tmp_path)
    assert (
        r"$\pm$ \textdegree{}C $\Delta$H \textmu{}g $-$ m\textsuperscript{3} \'{e} 5\% {[}U+6C34{]}"
    ) in text


@given(st.text() | st.text("\\{}$%&#^_~\n＼｛％ab"))
def test_no_text_unbalances_the_latex_or_comments_it_out(tmp_path_factory, text):
    source = latex(saying(text), tmp_path_factory.getbasetemp()).partition(r"\begin{table}")[2]
    bare = re.sub(r"\\.", "", source)
    assert bare.count("{") == bare.count("}")
    assert bare.count("$") % 2 == 0
    assert not set("%#^_~") & set(bare)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
@pytest.mark.parametrize("rows", [2, 120])
@pytest.mark.parametrize("main", ["t.tex", "paper.tex"])
def test_the_table_compiles_alone_and_inside_a_paper(tmp_path, rows, main):
    result = saying(HOSTILE + SPECIALS + "".join(map(chr, range(0xA0, 0x180))) + "αωΩ≤√→‰…“”")
    grid = replace(
        result.points, columns=["[a]", "T/K"], rows=[["[b]", "-1.5(2)"], ["*", "∞"]] * (rows // 2)
    )
    latex(replace(result, points=grid), tmp_path)
    (tmp_path / "paper.tex").write_text(
        r"\documentclass{article}\usepackage{booktabs,longtable}"
        r"\begin{document}\input{t}\typeout{went on}\end{document}"
    )
    command = ["pdflatex", "-draftmode", "-no-shell-escape", "-halt-on-error", main]
    done = subprocess.run(command, cwd=tmp_path, input=b"", capture_output=True, timeout=60)
    assert done.returncode == 0, done.stdout[-800:]
    assert (b"went on" in done.stdout) == (main == "paper.tex")
