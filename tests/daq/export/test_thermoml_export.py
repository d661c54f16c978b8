import functools
import io
from decimal import Decimal
from importlib import resources

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

from daq import reduce_run
from daq.actions.amendments import annotate
from daq.export import export, export_result
from daq.runs.events import Excluded
from daq.store.log_reader import LogReader
from reduction import InputError, fit_table
from reduction.thermoml import choose_dataset, write_thermoml
from tests import paths
from tests.daq.support import vaporlab

SCHEMA = paths.SHARED / "thermoml" / "ThermoML.xsd"
NAMED = [{"name": name, "formula": None, "cas": None} for name in "abc"]


def q(value, u=None, unit="1"):
    return {"value": value, "u": u, "unit": unit}


def point(temperature=300.0, pressure=1234.5, **more):
    both = {"temperature": q(temperature, 0.01, "K"), "pressure": q(pressure, 2.0, "Pa")}
    return {**both, "used": True, **more}


PURE = {
    "sample": {"name": "<b>&\x00\x1b\ud800\uffff é", "formula": "C2H6O", "cas": "64-17-5"},
    "run": {"method": "a <new> one"},
    "phase": "liquid",
    "points": [
        point(250.0, 1e-20, phase="crystal"),
        point(),
        point(used=False),
        point(pressure=None),
        {**point(), "temperature": None},
    ],
}
MIXTURE = {
    "components": NAMED,
    "run": {"method": "static"},
    "points": [
        point(x=[0.1, 0.2, 0.7], y=[0.9, 0.05, 0.05]),
        point(x=[0.1, 0.2, 0.7], y=[0.9, 0.05, 0.05], measured_y=[0.3, 0.6, 0.1]),
    ],
}
SOLUBILITY = {
    "components": NAMED[:2],
    "points": [
        {"temperature": q(300.0, None, "K"), "mole_fraction": q(0.0123, 0.0004), "used": True},
        {"temperature": q(310.0, None, "K"), "mole_fraction": None, "used": True},
    ],
}
OVERLAY = {"overlay": [PURE, {"points": [point()], "sample": {"name": None, "cas": "none"}}]}


def written(document):
    write_thermoml(document, file := io.BytesIO())
    return file.getvalue()


def cited(content, tag):
    return etree.fromstring(content).findtext(f"{{*}}Citation/{{*}}{tag}")


def assert_reads_back(content, points):
    found = choose_dataset(content, "vapor_pressure", None)
    for row, each in zip(found.rows, points, strict=True):
        cells = dict(zip(found.header, row, strict=True))
        for key, symbol, unit, scale in (
            ("temperature", "T", "K", 1),
            ("pressure", "p", "kPa", 1000),
        ):
            assert float(Decimal(cells[f"{symbol}/{unit}"]) * scale) == each[key]["value"]
            u = cells.get(f"u({symbol})/{unit}")
            assert (float(Decimal(u) * scale) if u else None) == each[key]["u"]
    return found


@functools.cache
def schema():
    if not SCHEMA.is_file():
        pytest.skip("The ThermoML schema is not ours to ship; put it in ../shared/thermoml")
    return etree.XMLSchema(etree.parse(SCHEMA))


@pytest.mark.parametrize("document", [PURE, MIXTURE, SOLUBILITY, OVERLAY])
def test_every_kind_validates(document):
    schema().assertValid(etree.fromstring(written(document)))


@pytest.mark.parametrize("method", ["ebulliometry", "transpiration", "static"])
def test_a_run_validates(finished, method):
    document = reduce_run(finished).to_json()
    document["run"]["method"] = method
    schema().assertValid(etree.fromstring(written(document)))


@pytest.mark.parametrize("what", ["points", "results"])
def test_a_run_reads_back_with_every_digit(finished, tmp_path, what):
    content = export(finished, 1, what, tmp_path / "run.xml").read_bytes()
    data = reduce_run(finished).data
    assert assert_reads_back(content, data["points"]).components[0].name == data["run"]["sample"]
    assert cited(content, "sTitle").startswith("Simulated, not measured.")
    assert b"Ebulliometric method" in content


def test_a_tables_result_has_an_unspecified_compound(tmp_path):
    result = fit_table(resources.files("daq") / "examples" / "brf3.csv")
    content = export_result(result, "points", tmp_path / "fit.xml").read_bytes()
    found = assert_reads_back(content, result.data["points"])
    assert found.components == [("unspecified", None, None)]
    assert "Simulated" not in cited(content, "sTitle")


positive = st.floats(1e-100, 1e100)
quantities = st.builds(q, positive, st.none() | st.just(0.0) | positive)


@given(
    st.lists(
        st.fixed_dictionaries({"temperature": quantities, "pressure": quantities}), min_size=1
    ),
    st.text(st.characters()),
)
def test_any_numbers_and_any_name_read_back(points, name):
    assert_reads_back(written({"points": points, "sample": {"name": name}}), points)


def test_phases_are_separate_sets_and_text_stays_text():
    content = written(PURE)
    crystal, liquid = (choose_dataset(content, "vapor_pressure", n) for n in (1, 2))
    assert crystal.rows == [["250", "0.01", "1e-23", "0.002", "crystal"]]
    assert liquid.rows == [["300", "0.01", "1.2345", "0.002", "liquid"]]
    assert liquid.components == [(r"<b>&\x00\x1b\ud800\uffff é", "C2H6O", "64-17-5")]
    assert cited(content, "sAbstract") == (
        "Points that lack a value were left out: 4, 5. Points that are not used were left out: 3."
    )


def test_a_mixture_has_only_its_measured_y():
    found = choose_dataset(written(MIXTURE), "vle", None)
    assert found.header == ["T/K", "p/kPa", "u(p)/kPa", "x1", "x2", "y1", "y2"]
    assert [row[1:] for row in found.rows] == [
        ["1.2345", "0.002", "0.1", "0.2", "", ""],
        ["1.2345", "0.002", "0.1", "0.2", "0.3", "0.6"],
    ]
    assert ([each.name for each in found.components], found.warnings) == (["a", "b", "c"], [])
    binary = {"components": NAMED[:2], "points": [point(x=[0.0, 1.0], y=[0.0, 1.0])]}
    assert choose_dataset(written(binary), "vle", None).rows == [["300", "1.2345", "0.002", "0"]]


def test_a_solubility_reads_back():
    found = choose_dataset(written(SOLUBILITY), "solubility", None)
    assert (found.header, found.rows) == (["T/K", "x", "u(x)"], [["300", "0.0123", "0.0004"]])
    assert ([each.name for each in found.components], found.warnings) == (["a", "b"], [])


def test_components_without_names_are_still_told_apart():
    unnamed = {**SOLUBILITY, "components": [{"name": None}, {"name": None}]}
    found = choose_dataset(written(unnamed), "solubility", None)
    assert [each.name for each in found.components] == ["unspecified"] * 2
    assert found.rows == [["300", "0.0123", "0.0004"]]


def test_an_overlay_keeps_its_compounds_apart():
    content = written(OVERLAY)
    assert choose_dataset(content, "vapor_pressure", 3).components == [("unspecified", None, None)]
    assert "'none' is not a CAS number" in cited(content, "sAbstract")


def test_nothing_to_write_is_refused():
    with pytest.raises(InputError, match="no points in use"):
        written({"points": [point(used=False)]})


def test_the_command_says_what_it_left_out(finished):
    with LogReader(finished) as log:
        annotate(log, Excluded(point=2, reason="bumping"))
    done = vaporlab("export", finished, "--format", "thermoml")
    assert "not used were left out: 2." in done.stderr
    assert len(choose_dataset(done.stdout.encode(), "vapor_pressure", None).rows) == 5


def test_readings_are_refused_and_leave_no_file(finished, tmp_path):
    with pytest.raises(InputError, match="not raw readings"):
        export(finished, 1, "readings", tmp_path / "readings.xml")
    assert not list(tmp_path.glob("*.xml*"))
