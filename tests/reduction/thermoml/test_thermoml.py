import contextlib
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree

from reduction import InputError, Point, Quantity, fit_curve
from reduction.thermoml import choose_dataset
from tests import paths

SHARED = paths.SHARED / "thermoml"
KINDS = ("vapor_pressure", "vle", "solubility")
T, P, X, W = "Temperature, K", "Pressure, kPa", "Mole fraction", "Mass fraction"
VAPOR, BOILING = "Vapor or sublimation pressure, kPa", "Boiling temperature at pressure P, K"
SOLID = (("Liquid", None), ("Crystal", 2))


def tag(name, *content):
    return f"<{name}>{''.join(map(str, content))}</{name}>"


def ref(compound):
    return tag("RegNum", tag("nOrgNum", compound)) if compound else ""


def of(name, phase=None, compound=None, more=""):
    return name, phase, compound, more


def block(components, variables, properties, rows, phases=None, fixed=(), presentation=None):
    """A cell is a number, None, or a number with further XML."""
    parts = [tag("Component", ref(each)) for each in components]
    for n, (name, phase, compound, more) in enumerate(properties):
        group = tag("PropertyGroup", tag("Group", tag("ePropName", name)))
        parts += tag(
            "Property",
            tag("nPropNumber", n),
            tag("Property-MethodID", group, ref(compound)),
            tag("PropPhaseID", tag("ePropPhase", phase)) if phase else "",
            tag("ePresentation", presentation or "Direct value, X"),
            more,
        )
    for phase, compound in phases or (("Liquid", None), ("Gas", None)):
        parts += tag("PhaseID", tag("ePhase", phase), ref(compound))
    for name, value, more in fixed:
        what = tag("ConstraintID", tag("ConstraintType", tag("e", name)))
        parts += tag("Constraint", what, tag("nConstraintValue", value), more)
    for n, (name, phase, compound, more) in enumerate(variables):
        what = tag("VariableID", tag("VariableType", tag("e", name)), ref(compound))
        where = tag("VarPhaseID", tag("eVarPhase", phase)) if phase else ""
        parts += tag("Variable", tag("nVarNumber", n), what, where, more)
    slots = [("Variable", "Var", n) for n in range(len(variables))]
    slots += [("Property", "Prop", n) for n in range(len(properties))]
    for row in rows:
        cells = []
        for (kind, stem, n), cell in zip(slots, row, strict=True):
            value, more = cell if isinstance(cell, tuple) else (cell, "")
            if cell is not None:
                number = tag(f"n{stem}Value", value) if value is not None else ""
                cells += tag(f"{kind}Value", tag(f"n{stem}Number", n), number, more)
        parts += tag("NumValues", *cells)
    return tag("PureOrMixtureData", *parts)


def report(*blocks):
    names = enumerate(["α-pinene", "b", "c"], start=1)
    compounds = (tag("Compound", ref(n), tag("sCommonName", name)) for n, name in names)
    return tag("DataReport", *compounds, *blocks).encode()


def own(**values):
    return tag("PropUncertainty", *(tag(*each) for each in values.items()))


def combined(**values):
    return tag("CombinedUncertainty", *(tag(*each) for each in values.items()))


def pure(rows, compound=1, phase="Liquid", more="", **options):
    phases = ((phase, None), ("Gas", None))
    return block([compound], [of(T)], [of(VAPOR, phase, more=more)], rows, phases, **options)


def px(rows, compound=1):
    return block([1, 2], [of(T), of(X, "Liquid", compound)], [of(VAPOR, "Liquid")], rows)


def xy(rows, x_of=1, y_of=1):
    return block([2, 1], [of(T), of(X, "Liquid", x_of)], [of(X, "Gas", y_of)], rows)


def read(kind, *blocks, number=None):
    return choose_dataset(report(*blocks), kind, number)


def refusal(content, kind="vapor_pressure", number=None):
    with pytest.raises(InputError) as caught:
        choose_dataset(content, kind, number)
    return str(caught.value)


def codes(dataset):
    return [each.code for each in dataset.warnings]


def test_a_pure_set_keeps_its_digits_and_has_u_only_where_stated():
    found = read(
        "vapor_pressure", pure([(300, (".50", own(nStdUncertValue=".01"))), (310, "1E-2")])
    )
    assert found.header == ["T/K", "p/kPa", "u(p)/kPa", "phase"]
    assert found.rows == [["300", "0.50", "0.01", "liquid"], ["310", "0.01", "", "liquid"]]
    assert found.label == "data set 1 of 1: α-pinene, liquid, 2 points"


def test_a_boiling_temperature_at_a_constrained_pressure():
    expanded = tag("ConstrUncertainty", tag("nCoverageFactor", 2), tag("nExpandUncertValue", 0.4))
    rows = [((350, own(nStdUncertValue=0.1)),)]
    found = read("vapor_pressure", block([1], [], [of(BOILING)], rows, fixed=[(P, 90, expanded)]))
    assert found.header == ["T/K", "u(T)/K", "p/kPa", "u(p)/kPa", "phase"]
    assert found.rows == [["350", "0.1", "90", "0.2", "liquid"]]


@pytest.mark.parametrize(
    ("definition", "stated", "u", "warned"),
    [
        (own(nCoverageFactor=3), own(nExpandUncertValue=0.6), 0.2, []),
        (combined(nCombCoverageFactor=2), combined(nCombExpandUncertValue=0.6), 0.3, []),
        ("", combined(nCombStdUncertValue=0.6), 0.6, []),
        ("", combined(nCombStdUncertValue=0.6) + own(nStdUncertValue=0.1), 0.1, []),
        (
            combined(nCombUncertLevOfConfid=95),
            combined(nCombExpandUncertValue=1.959964),
            1,
            ["coverage_assumed"],
        ),
        (
            own(nUncertAssessNum=1, nCoverageFactor=2) + own(nUncertAssessNum=2, nCoverageFactor=4),
            own(nUncertAssessNum=2, nExpandUncertValue=1),
            0.25,
            [],
        ),
        ("", own(nExpandUncertValue=1), None, ["uncertainty_left_out"]),
        (own(nUncertLevOfConfid=100), own(nExpandUncertValue=1), None, ["uncertainty_left_out"]),
        (own(nCoverageFactor=0), own(nExpandUncertValue=1), None, ["uncertainty_left_out"]),
        ("", own(AsymStdUncert=tag("nPositiveValue", 1)), None, ["uncertainty_left_out"]),
    ],
)
def test_uncertainties_become_standard_ones(definition, stated, u, warned):
    found = read("vapor_pressure", pure([(300, (9, stated))], more=definition))
    cell = dict(zip(found.header, found.rows[0], strict=True)).get("u(p)/kPa")
    assert (cell and float(cell)) == pytest.approx(u)
    assert codes(found) == warned


def test_limits_are_reported():
    limit = (None, tag("PropLimit", tag("nPropUpperLimitValue", 1)))
    found = read("vapor_pressure", pure([(300, limit), (310, 2)]))
    assert (found.rows, codes(found)) == ([["310", "2", "liquid"]], ["limits_left_out"])
    assert "only limits" in refusal(report(pure([(300, limit)])))


def test_sets_are_counted_within_their_kind_and_an_unreadable_one_keeps_its_number():
    content = report(
        pure([(300, 1)], presentation="Ratio with the reference state, X/X(REF)"),
        pure([(300, "NaN")]),
        px([(300, 0.5, 7)]),
        pure([(310, 2), (300, 1)], 2, "Crystal 2"),
    )
    listing = [
        "  1: α-pinene, unreadable: 'NaN' is not a usable number",
        "  2: b, crystal, 2 points, 300 to 310 K",
        "Add --dataset N to choose one.",
    ]
    for number in (None, -1, 0, 1, 3):
        assert refusal(content, number=number).splitlines()[1:] == listing
    assert choose_dataset(content, "vapor_pressure", 2).label.startswith("data set 2 of 2: b, cr")
    message = refusal(content, "solubility")
    assert all(each in message for each in ("vaporlab fit", "vaporlab vle", "not as direct"))


@pytest.mark.parametrize(
    ("second", "warned"),
    [(1.1, []), (2, ["conflicting_points"]), ((2, own(nStdUncertValue=0.5)), [])],
)
def test_conflicts_are_told_from_replicates(second, warned):
    assert codes(read("vapor_pressure", pure([(300, 1), ("300.0", second), (320, 9)]))) == warned


def test_y_is_joined_whichever_component_and_order_it_is_given_in():
    pressures = px([(300, 0.2, 10), (300, 0.7, 20), (310, 0.2, 30), (310, 0.2, 31), (320, 0.2, 40)])
    vapor = [(310, 0.8, 0.6), (300, 0.3, (0.1, own(nStdUncertValue=0.02))), (310, ".80", 0.5)]
    found = read("vle", xy([*vapor, (300, 0.55, 0.123)], x_of=2, y_of=2), pressures)
    assert found.header == ["T/K", "p/kPa", "x1", "y1", "u(y1)"]
    assert [row[3] for row in found.rows] == ["", "0.9", "0.4", "0.5", ""]
    assert found.rows[1][4] == "0.02"
    assert codes(found) == ["unmatched_vapor"]
    assert "y = 0.123" in found.warnings[0].message


def test_y_goes_to_the_set_before_it_when_two_share_a_point():
    blocks = px([(300, 0.5, 10)]), px([(300, 0.5, 11)]), xy([(300, 0.5, 0.8)])
    assert read("vle", *blocks, number=1).rows == [["300", "10", "0.5"]]
    assert read("vle", *blocks, number=2).rows == [["300", "11", "0.5", "0.8"]]


def test_an_isobar_is_joined_by_x_and_p():
    x, fixed = [of(X, "Liquid", 2)], [(P, 100, "")]
    found = read(
        "vle",
        block([1, 2], x, [of(BOILING, "Liquid")], [(0.1, 350), (0.4, 340)], fixed=fixed),
        block([1, 2], x, [of(X, "Gas", 1)], [(0.4, 0.3), (0.1, 0.8)], fixed=fixed),
    )
    assert [each.name for each in found.components] == ["b", "α-pinene"]
    assert found.rows == [["350", "100", "0.1", "0.2"], ["340", "100", "0.4", "0.7"]]


def test_a_ternary_with_y_in_the_same_block():
    u = tag("VarUncertainty", tag("nStdUncertValue", 0.001))
    variables = [of(X, "Liquid", 3), of(X, "Liquid", 1)]
    properties = [of(X, "Gas", 2), of(VAPOR), of(X, "Gas", 3)]
    y2, y3 = (0.5, own(nStdUncertValue=0.03)), (0.4, own(nStdUncertValue=0.04))
    rows = [(0.3, (0.2, u), y2, 50, y3)]
    found = read("vle", block([1, 2, 3], variables, properties, rows, fixed=[(T, 300, "")]))
    assert [each.name for each in found.components] == ["α-pinene", "c", "b"]
    assert found.header == ["T/K", "p/kPa", "x1", "x2", "u(x1)", "y1", "y2", "u(y1)"]
    assert found.rows == [["300", "50", "0.2", "0.3", "0.001", "0.1", "0.4", "0.05"]]


def test_y_that_cannot_be_used_is_never_dropped_silently():
    assert "no pressures go with them" in refusal(report(xy([(300, 0.5, 0.8)])), "vle")
    assert codes(read("vle", px([(300, 0.5, 9)]), xy([(300, 0.5, "?")]))) == ["unmatched_vapor"]
    dew = block([1, 2], [of(T), of(X, "Gas", 1)], [of(VAPOR)], [(300, 0.5, 9)])
    assert "mole fractions of the liquid" in refusal(report(dew), "vle")


def test_pure_rows_are_added_only_where_the_file_has_one_answer():
    pures = (
        pure([(300, 20), (310, 30)]),
        pure([(300, 5), (300, 6)], 2),
        pure([(300, 1)], 1, "Crystal"),
    )
    found = read("vle", px([(300, 0.5, 12)]), *pures)
    assert found.rows == [["300", "12", "0.5"], ["300", "20", "1"]]
    assert codes(found) == ["conflicting_pure_pressures", "pure_pressure_added"]
    for rows in ([(300, 0, 5), (300, 1, 21)], [(300, 0.5, 12), (310, 0.5, 18)]):
        found = read("vle", px(rows), *pures)
        assert (len(found.rows), codes(found)) == (2, [])


@pytest.mark.parametrize(
    ("name", "compound", "headings", "value"),
    [
        (W, 1, ["mass fraction", "u(mass fraction)"], "0.1"),
        (X, 1, ["x", "u(x)"], "0.1"),
        (X, 2, ["x", "u(x)"], "0.9"),
        ("Molality, mol/kg", 2, ["molality/(mol/kg)", "u(molality)/(mol/kg)"], "0.9"),
        (
            "Amount concentration (molarity), mol/dm3",
            2,
            ["molarity/(mol/L)", "u(molarity)/(mol/L)"],
            "0.9",
        ),
    ],
)
def test_a_solubility_is_the_solutes(name, compound, headings, value):
    rows = [(300, (0.9, own(nStdUncertValue=0.01)))]
    found = read("solubility", block([1, 2], [of(T)], [of(name, "Liquid", compound)], rows, SOLID))
    assert (found.header, found.rows) == (["T/K", *headings], [["300", value, "0.01"]])
    assert [each.name for each in found.components] == ["b", "α-pinene"]


def test_other_forms_of_solubility():
    liquidus = [of("Solid-liquid equilibrium temperature, K")]
    found = read("solubility", block([1, 2], [of(X, "Liquid", 1)], liquidus, [(0.25, 300)], SOLID))
    assert found.rows == [["300", "0.75"]]
    molality, rows = [of("Molality, mol/kg", "Liquid", 1)], [(300, 100, 2), (300, 900, 3)]
    solvents = block([1, 2], [of(T), of(P)], molality, rows, SOLID)
    assert "of the solvent" in refusal(report(solvents), "solubility")
    hydrate = (("Liquid", None), ("Crystal of intercomponent compound 1", None))
    found = read("solubility", block([1, 2], [of(T), of(P)], molality, rows, hydrate))
    assert codes(found) == ["solute_assumed", "pressure_varies"]


@pytest.mark.parametrize("encoding", ["UTF-8", "UTF-16", "ISO-8859-7"])
def test_encodings(encoding):
    text = f'<?xml version="1.0" encoding="{encoding}"?>{report(pure([(300, 1)])).decode()}'
    found = choose_dataset(text.encode(encoding), "vapor_pressure", None)
    assert found.components[0].name == "α-pinene"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_doctype_is_refused(tmp_path, encoding):
    (tmp_path / "a.txt").write_text("outside")
    for entity in ('"inside"', f'SYSTEM "{(tmp_path / "a.txt").as_uri()}"'):
        text = f"<!DOCTYPE DataReport [<!ENTITY a {entity}>]><DataReport>&a;</DataReport>"
        assert "has a DOCTYPE" in refusal(text.encode(encoding))


def test_depth_is_limited():
    def nested(depth):
        return report(pure([(300, 1)]), "<a>" * (depth - 1), "</a>" * (depth - 1))

    assert choose_dataset(nested(64), "vapor_pressure", None).rows == [["300", "1", "liquid"]]
    assert "more than 64 deep" in refusal(nested(65))
    assert "more than 64 deep" in refusal(nested(100_000))


def test_what_is_not_thermoml():
    assert "not ThermoML" in refusal(b"<html/>")
    assert "namespace of more than" in refusal(report(f'<a xmlns="{"u" * 257}"/>'))
    for content in (
        b"",
        b"T,p\n1,2",
        report(pure([(300, 1)]))[:-3],
        b"<DataReport>&a;</DataReport>",
    ):
        assert "not well-formed" in refusal(content)


VALID = report(
    pure([(300, (20, own(nExpandUncertValue=1))), (310, 30)], more=own(nUncertLevOfConfid=95)),
    px([(300, 0.2, 10), (300, 0.7, 20)]),
    xy([(300, 0.8, 0.6)], x_of=2),
    block([1, 2], [of(T)], [of(W, "Liquid", 1)], [(300, 0.9)], SOLID, [(P, 100, "")]),
)
TEXTS = ["", "0", "1", "2", "3", "-1", "1e300", "1e-300", "1e999", "INF", "Gas", "Crystal", X, T, P]


def assert_read_or_refused(content):
    for kind in KINDS:
        with contextlib.suppress(InputError):
            found = choose_dataset(content, kind, 1)
            assert found.rows
            assert all(len(row) == len(found.header) for row in found.rows)
            numbers = [cell for row in found.rows for cell in row if not cell.isalpha()]
            assert all(re.fullmatch(r"(-?\d+(\.\d+)?(e[+-]\d+)?)?", each) for each in numbers)


@given(st.binary(), st.integers(0, len(VALID)), st.integers(0, 20))
def test_any_bytes_are_read_or_refused(junk, start, length):
    assert_read_or_refused(junk)
    assert_read_or_refused(VALID[:start] + junk + VALID[start + length :])


@settings(max_examples=300)
@given(st.randoms(use_true_random=True))
def test_any_mutation_is_read_or_refused(random):
    root = etree.fromstring(VALID)
    for element in random.sample(list(root.iterdescendants()), random.randint(1, 6)):
        action = random.choice(["remove", "repeat"] if len(element) else ["remove", "say", "say"])
        if action == "remove":
            element.getparent().remove(element)
        elif action == "repeat":
            element.addnext(etree.fromstring(etree.tostring(element)))
        else:
            element.text = random.choice(TEXTS)
    assert_read_or_refused(etree.tostring(root))


def published(name):
    if not SHARED.is_dir():
        pytest.skip("NIST's ThermoML files are not ours to ship; put them in ../shared/thermoml")
    return (SHARED / f"j.tca.{name}.xml").read_bytes()


@pytest.mark.parametrize(
    ("file", "counts", "number", "name", "antoine"),
    [
        ("2008.11.005", [30, 10], 2, "ethanol", (7.188951, 1542.790, -52.4784)),
        ("2008.02.016", [48, 12, 39, 63], 3, "1,3-benzenediol", (10.215563, 3782.062, -45.2483)),
    ],
)
def test_published_pressures_give_the_independent_constants(file, counts, number, name, antoine):
    sets = [choose_dataset(published(file), "vapor_pressure", n + 1) for n in range(len(counts))]
    assert [len(each.rows) for each in sets] == counts
    assert not any(each.warnings for each in sets)
    assert sets[number - 1].components[0].name == name
    points = [
        Point(row, Quantity(float(t), "K"), Quantity(1000 * float(p), "Pa"))
        for row, (t, p, _) in enumerate(sets[number - 1].rows, start=1)
    ]
    a, b, c = (each.value for each in fit_curve(points).parameters.values())
    # For kPa, to a unit in the last place. The exact minima (ethanol's A = 7.18895154, the diol's
    # C = −45.248357) lie just over half a unit from the constants given.
    assert a - 3 == pytest.approx(antoine[0], abs=1e-6)
    assert b == pytest.approx(antoine[1], abs=1e-3)
    assert c == pytest.approx(antoine[2], abs=1e-4)


def test_published_phases_and_citation():
    sets = [choose_dataset(published("2008.02.016"), "vapor_pressure", n) for n in (1, 2, 3, 4)]
    assert [each.rows[0][-1] for each in sets] == ["crystal", "liquid", "crystal", "crystal"]
    assert sets[0].citation == "Verevkin and Kozlova, Thermochim. Acta, 33-42 (2008)"


@pytest.mark.parametrize(
    ("number", "name", "first", "pure_pressure"),
    [
        (1, "n-hexane", ["298.15", "44.555", "0.0044555", "0.0705", "0.0422"], "20.22"),
        (2, "heptane", ["298.15", "43.7", "0.00437", "0.0551", "0.0096"], "6.1"),
    ],
)
def test_published_pxy(number, name, first, pure_pressure):
    found = choose_dataset(published("2011.07.023"), "vle", number)
    assert (
        found.label == f"data set {number} of 2: {name} + 1-chloropropane, liquid + gas, 13 points"
    )
    assert found.header == ["T/K", "p/kPa", "u(p)/kPa", "x1", "y1", "u(y1)"]
    assert found.rows[0][:5] == first
    assert all(all(row) for row in found.rows[:13])
    assert [(row[1], row[3]) for row in found.rows[13:]] == [("45.85", "0"), (pure_pressure, "1")]
    assert codes(found) == ["pure_pressure_added"] * 2


def test_published_solubilities():
    amine, salt = (choose_dataset(published("2006.08.010"), "solubility", n) for n in (1, 2))
    assert amine.header == ["T/K", "mass fraction", "u(mass fraction)"]
    assert (len(amine.rows), amine.rows[0]) == (12, ["275.15", "0.4552", "0.01"])
    assert (len(salt.rows), salt.rows[-1][:2]) == (9, ["313.15", "0.286"])
    # The file gives 0.005 at 95 %.
    assert float(salt.rows[-1][2]) == pytest.approx(0.005 / 1.959964)
    assert codes(salt) == ["coverage_assumed"]
    assert amine.components[0] == ("hexamethylenetetramine", "C6H12N4", None)
    assert [each.name for each in salt.components] == ["potassium chloride", "water"]


def test_the_published_flaw_in_aniline_is_reported():
    content = published("2010.07.027")
    assert codes(choose_dataset(content, "vapor_pressure", 4)) == ["conflicting_points"]
    assert re.search(r"4: aniline.*\n.*0.1199898 and 21.5048386 kPa at 308.15 K", refusal(content))
    sets = [choose_dataset(content, "vle", n) for n in (1, 2, 3)]
    assert [len(each.rows) for each in sets] == [11, 11, 11]
    assert ["308.15", "17.3718566", "0.3", "0.1324"] in sets[0].rows
