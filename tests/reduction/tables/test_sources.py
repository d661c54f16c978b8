import pytest

from reduction.curves import CurveOptions, fit_table
from reduction.errors import InputError
from reduction.solubility import solubility_table


def pressure(t):
    return 10 ** (9.5 - 1400 / (t - 50))


def write(tmp_path, header, rows):
    path = tmp_path / "table.csv"
    path.write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]), "utf-8")
    return path


@pytest.fixture
def compared(tmp_path):
    """A run that is 1 % and 3 % high, held against two exact sources."""
    rows = [(t, pressure(t), "Ng [b]1970", "no") for t in (300, 320, 340)]
    rows += [(t, pressure(t), "", "") for t in (310, 360)]
    rows += [(305, 1.01 * pressure(305), "ours", "yes"), (335, 1.03 * pressure(335), "ours", "x")]
    return fit_table(write(tmp_path, "T/K,p/Pa,source,rejected", rows))


def test_a_run_is_held_against_the_literature_without_moving_its_curve(compared):
    literature, unnamed, ours = compared.data["sources"]
    assert (literature["source"], unnamed["source"]) == ("Ng [b]1970", None)
    assert literature["rms_deviation"]["value"] < 1e-7
    assert (ours["count"], ours["used"], ours["range"]) == (2, 0, [305, 335])
    assert ours["mean_deviation"]["value"] == pytest.approx(0.02, rel=1e-5)
    assert ours["mean_deviation"]["u"] == pytest.approx(0.01, rel=1e-5)
    assert ours["rms_deviation"]["value"] == pytest.approx(5e-4**0.5, rel=1e-5)
    assert ours["rms_deviation_used"] is None


def test_points_name_their_source_and_their_rejection(compared):
    last = compared.data["points"][-1]
    assert (last["source"], last["used"], last["flags"]) == ("ours", False, ["rejected"])
    assert compared.points.rows[0][-1] == "Ng [b]1970"
    assert compared.warnings[0].message.endswith(
        "'rejected' keeps these rows out of the fit: 6, 7."
    )


def test_the_figure_has_a_series_for_each_source(compared):
    (figure,) = (figure for figure in compared.figures if figure.name == "sources")
    series = {each.label: each for each in figure.series}
    assert list(series) == ["fit", "Ng [b]1970", "(no source)", "ours", "not used"]
    assert series["ours"].y == series["not used"].y == pytest.approx([1, 3], rel=1e-5)


def test_a_table_without_sources_has_no_such_view(tmp_path):
    result = fit_table(write(tmp_path, "T/K,p/Pa", [(t, pressure(t)) for t in range(300, 350, 10)]))
    assert "sources" not in result.data
    assert "source" not in result.data["points"][0]


def test_each_phase_is_compared_with_its_own_curve(tmp_path):
    rows = [(t, 10 ** (12 - 2700 / t), "cr", "A") for t in (270, 280, 290)]
    rows += [(t, 10 ** (10 - 2100 / t), "liq", "B") for t in (310, 320, 330)]
    source = write(tmp_path, "T/K,p/Pa,phase,source", rows)
    found = fit_table(source, CurveOptions(model="clausius-clapeyron")).data["sources"]
    assert [each["rms_deviation"]["value"] for each in found] == pytest.approx([0, 0], abs=1e-9)


def test_solubilities_get_the_same_view_with_numbered_sources_in_order(tmp_path):
    rows = [(300, 0.0125, 10), (300, 0.008, 9)]  # their geometric mean is 0.01
    found = solubility_table(write(tmp_path, "T/K,x,source", rows)).data["sources"]
    assert [each["source"] for each in found] == ["9", "10"]
    assert [each["mean_deviation"]["value"] for each in found] == pytest.approx([-0.2, 0.25])


def test_very_many_sources_are_all_listed_but_share_a_series(tmp_path):
    rows = [(t, round(pressure(t)), f"lab {t}") for t in range(300, 350)]
    result = fit_table(write(tmp_path, "T/K,p/Pa,source", rows))
    assert len(result.data["sources"]) == 50
    last = result.figures[-1].series[-1]
    assert (last.label, len(last.x)) == ("21 other sources", 21)


def test_an_unclear_rejection_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"line 2.*'maybe'; write yes or no"):
        fit_table(write(tmp_path, "T/K,p/Pa,rejected", [(300, 100, "maybe")]))
