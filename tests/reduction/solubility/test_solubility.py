"""Published values are Miyamoto and Salomon's (IUPAC Solubility Data Series, 1985)."""

import json
import math
from importlib import resources
from pathlib import Path

import numpy as np
import pytest
import typer
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq
from typer.testing import CliRunner

from daq.cli.solubility import commands
from daq.export import export_result
from reduction.errors import InputError
from reduction.quantities.uncertainty import Quantity
from reduction.results.text import render_text
from reduction.solubility import SolubilityOptions, solubility_table
from reduction.solubility.forms import MolalityForm, MoleFractionForm
from reduction.solubility.measures import SI_UNITS, from_mole_fraction, to_mole_fraction
from reduction.tables import TableFile
from tests import paths

EXAMPLES = Path(str(resources.files("daq"))) / "examples" / "solubility"
LOW, HIGH, VOLUME = (EXAMPLES / f"kbro3-water{end}.csv" for end in ("", "-high", "-molarity"))
THERMOML = paths.SHARED / "thermoml" / "j.tca.2006.08.010.xml"
WATER, KBRO3 = 0.01801528, 0.1670005
TABLE_4 = {
    273.2: (0.003294, 0.1848),
    278.2: (0.004098, 0.2286),
    283.2: (0.005036, 0.2809),
    288.2: (0.006116, 0.3404),
    293.2: (0.007347, 0.4099),
    298.2: (0.008737, 0.4883),
    303.2: (0.01029, 0.5766),
    308.2: (0.01202, 0.6743),
    313.2: (0.01392, 0.7849),
    318.2: (0.01601, 0.9043),
    323.2: (0.01827, 1.038),
    333.2: (0.02335, 1.336),
    343.2: (0.02918, 1.679),
    353.2: (0.03574, 2.066),
    363.2: (0.04303, 2.493),
    373.2: (0.05105, 2.955),
}


def evaluate(source, **options):
    document = solubility_table(source, SolubilityOptions(**options)).to_json()
    return json.loads(json.dumps(document, allow_nan=False))


@pytest.fixture
def table(tmp_path):
    def write(*lines):
        path = tmp_path / "table.csv"
        rows = (line if isinstance(line, str) else ",".join(map(str, line)) for line in lines)
        path.write_text("\n".join(rows) + "\n", encoding="utf-8")
        return path

    return write


def values(entries, key="mole_fraction"):
    return [entry[key]["value"] for entry in entries]


def codes(document):
    return [warning["code"] for warning in document["warnings"]]


def flagged(document, flag):
    points = [p for p in document["points"] if flag in p["flags"]]
    return [(p["temperature"]["value"], p.get("source")) for p in points]


def salt_fraction(y):
    """The inverse of 2 ln[2x/(1 + x)]."""
    return np.exp(y / 2) / (2 - np.exp(y / 2))


def test_the_recommended_mole_fractions_are_the_published_ones():
    found = evaluate(LOW, ions=2, at=tuple(TABLE_4))
    assert values(found["at"]) == pytest.approx([x for x, _ in TABLE_4.values()], rel=0.0015)
    assert sum(point["used"] for point in found["points"]) == 30
    assert found["equation"]["sigma_y"] == pytest.approx(0.0112, abs=5e-5)
    assert found["equation"]["sigma_x"] == pytest.approx(6.36e-5, abs=5e-8)


def test_the_molality_equation_is_the_published_one():
    found = evaluate(LOW, equation="molality", reference_molality=0.489, at=tuple(TABLE_4))
    t, equation = np.array(list(TABLE_4)), found["equation"]
    published = 0.489 * np.exp(-6137.40 / t - 10.4118 * np.log(t) + 79.904)
    assert values(found["at"], "molality") == pytest.approx(published, rel=0.0003)
    # Four of table 4's molalities lie 0.15 to 0.21 % below the paper's own equation.
    agree = np.isclose(values(found["at"], "molality"), [m for _, m in TABLE_4.values()], 6e-4)
    assert t[~agree].tolist() == [278.2, 288.2, 308.2, 318.2]
    assert list(equation["parameters"]) == ["A", "B", "C"]
    assert (equation["sigma_y"], equation["sigma_m"]) == pytest.approx((0.0070, 0.0088), abs=5e-5)


def test_the_reference_molality_does_not_move_the_curve():
    own, other = (evaluate(LOW, equation="molality", reference_molality=m) for m in (None, 3.0))
    published = 0.489 * math.exp(-6137.40 / 298.15 - 10.4118 * math.log(298.15) + 79.904)
    assert own["equation"]["reference_molality"]["value"] == round(published, 3)
    assert values(own["recommended"]) == pytest.approx(values(other["recommended"]), rel=1e-9)


def test_the_high_range_follows_the_published_curve_to_its_melting_point():
    t = np.linspace(407.2, 585.2, 30)
    found = evaluate(HIGH, ions=2, at=(*t.tolist(), 700.0))
    y = -45971.8 / t - 169.820 * np.log(t) + 1060.642 + 0.16898 * t
    assert values(found["at"][:-1]) == pytest.approx(salt_fraction(y), rel=0.004)
    assert found["melting_point"]["value"] == pytest.approx(660.0, abs=0.05)
    assert found["melting_point_extrapolated"]
    assert found["at"][-1]["mole_fraction"] is None
    assert {"extrapolation", "no_solubility"} <= set(codes(found))
    assert "mismatch" not in codes(found)


def test_rejection_takes_the_evaluators_first_three_and_then_another():
    found = evaluate(LOW, ions=2, reject=2, ignore_rejected=True)
    steps = found["rejection"]["steps"]
    removed = [found["points"][step["row"] - 1] for step in steps]
    named = [(point["temperature"]["value"], point["source"]) for point in removed]
    assert named[:4] == [(353.2, "13"), (298.2, "11"), (313.2, "4"), (323.2, "13")]
    assert all(abs(step["sigmas"]) > 2 for step in steps)
    assert sorted(named) == sorted(flagged(found, "beyond_sigma"))
    assert not any(point["used"] for point in removed)
    assert "many_rejected" in codes(found)
    left = [abs(p["residual"]["value"]) for p in found["points"] if p["used"]]
    assert max(left) <= 2 * found["equation"]["sigma_x"]


def test_the_evaluators_fourth_rejection_is_within_two_sigma():
    found = evaluate(LOW, ions=2)
    (point,) = (point for point in found["points"] if point["source"] == "7")
    sigma, t = found["equation"]["sigma_x"], point["temperature"]["value"]
    published = salt_fraction(-22549.21 / t - 83.2220 * math.log(t) + 514.161 + 0.092301 * t)
    assert (point["mole_fraction"]["value"] - published) / sigma == pytest.approx(1.9, abs=0.05)
    assert 0 < point["residual"]["value"] < 2 * sigma


def test_rejection_leaves_most_points_and_spares_an_exact_curve(table):
    found = evaluate(LOW, ions=2, reject=1.01, ignore_rejected=True)
    assert sum(point["used"] for point in found["points"]) == 18
    exact = table("T/K,x", *((t, math.exp(2 - 1500 / t)) for t in range(280, 380, 5)))
    assert evaluate(exact, reject=1.5)["rejection"]["steps"] == []


@pytest.mark.parametrize("options", [{}, {"formula": "KBrO3"}])
def test_the_misprint_is_the_only_mismatch(options):
    found = evaluate(LOW, ions=2, **options)
    assert flagged(found, "mismatch") == [(298.15, "3")]
    assert found["molar_mass_ratio"]["value"] == pytest.approx(KBRO3 / WATER, rel=2e-4)
    assert ("molar_mass_inferred" in codes(found)) == (not options)
    assert ("assumed" in codes(found)) == bool(options)


@given(st.floats(0.3, 30), st.integers(2, 6), st.integers(2, 6), st.integers(0, 99))
def test_rounding_alone_is_never_a_mismatch(tmp_path_factory, ratio, x_digits, w_digits, seed):
    path = tmp_path_factory.getbasetemp() / "rounded.csv"
    x = np.sort(np.random.default_rng(seed).uniform(0.001, 0.3, 8))
    w = 100 * x * ratio / (x * ratio + 1 - x)
    rows = [f"{280 + 10 * n},{x[n]:.{x_digits - 1}e},{w[n]:.{w_digits - 1}e}" for n in range(8)]
    path.write_text("\n".join(["T/K,x,wt%", *rows]))
    assert "mismatch" not in codes(evaluate(path))


def test_a_wrong_formula_shows_in_every_row():
    found = evaluate(LOW, ions=2, formula="NaBrO3")
    assert len(flagged(found, "mismatch")) == 34
    assert any("check --formula" in warning["message"] for warning in found["warnings"])


def test_molarities_convert_to_the_published_mole_fractions_and_get_their_own_curve():
    found = evaluate(VOLUME, ions=2, formula="KBrO3", at=(278.2, 298.2, 313.2, 330.0))
    published = [0.004061, 0.005069, 0.006117, 0.007395, 0.008712, 0.01028, 0.01201, 0.01393]
    assert values(p for p in found["points"] if p["used"]) == pytest.approx(published, rel=5e-4)
    assert flagged(found, "no_density") == [(298.2, "1"), (298.2, "2")]
    own = [point for point in found["points"] if "rejected" not in point["flags"]]
    t, at = np.array(values(own, "temperature")), np.array([278.2, 298.2, 313.2])
    design, wanted = (np.column_stack([1 / each, np.log(each), each**0]) for each in (t, at))
    constants = np.linalg.lstsq(design, np.log(values(own, "molarity")))[0]
    assert values(found["at"][:3], "molarity") == pytest.approx(np.exp(wanted @ constants))
    assert found["at"][3]["molarity"] is None


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        *((heading, "7.533") for heading in ("mass %", "wt%", "Wt. %", "w/%", "mass percent")),
        *((heading, "0.07533") for heading in ("w", "mass fraction")),
        *((heading, "0.8712") for heading in ("mol %", "mole%", "x/%")),
        *((heading, "0.48783") for heading in ("m/(mol/kg)", "molality/mol kg-1")),
        ("c/(mol/L),density/(g/cm3)", "0.47544,1.054"),
        ("x,m/(mol/kg)", ",0.48783"),
    ],
)
def test_each_heading_gives_the_same_solution(table, heading, cells):
    (point,) = evaluate(table(f"T/K,{heading}", f"298.15,{cells}"), formula="KBrO3")["points"]
    assert point["mole_fraction"]["value"] == pytest.approx(0.008712, abs=5e-7)
    assert point["mass_fraction"]["value"] == pytest.approx(0.07533, abs=5e-6)


def test_another_solvent_is_used_and_not_called_assumed(table):
    source = table("T/K,m/(mol/kg)", "298.15,1.0")
    for option in ({"solvent": "C2H5OH"}, {"solvent_molar_mass": Quantity(0.046068, "kg/mol")}):
        found = evaluate(source, ions=1, **option)
        assert values(found["points"]) == pytest.approx([0.046068 / 1.046068], rel=2e-5)
        assert "assumed" not in codes(found)


@given(st.floats(1e-12, 0.999), st.floats(0.05, 100), st.floats(0.002, 1), st.floats(300, 5000))
def test_conversions_agree_with_a_weighed_batch(x, ratio, solvent, density):
    solute_mass, solvent_mass = x * ratio * solvent, (1 - x) * solvent
    total = solute_mass + solvent_mass
    batch = (x, solute_mass / total, x / solvent_mass, x / (total / density))
    for measure, value in zip(SI_UNITS, batch, strict=True):
        assert from_mole_fraction(measure, x, ratio, solvent, density) == pytest.approx(
            value, 1e-9, 0
        )
        assert to_mole_fraction(measure, value, ratio, solvent, density) == pytest.approx(
            x, 1e-9, 0
        )


def textbook_y(x, ions, r):
    top = x**ions * (1 - x) ** r * (ions + r) ** (ions + r)
    return math.log(top / (r**r * (1 + (ions - 1) * x) ** (ions + r)))


@given(st.floats(1e-12, 0.99), st.integers(1, 6), st.sampled_from([0, 0.5, 1, 2, 6, 10]))
def test_each_form_inverts_on_either_side_of_a_hydrate(x, ions, r):
    at = np.array([x])
    assert MoleFractionForm(r, ions).y(at)[0] == pytest.approx(textbook_y(x, ions, r), abs=1e-9)
    for form in (MoleFractionForm(r, ions), MolalityForm(r, WATER, 0.5)):
        assert form.mole_fraction(form.y(at), x > form.solid) == pytest.approx(at, 1e-6, 0)
        slope = (form.y(at * (1 + 1e-6)) - form.y(at * (1 - 1e-6))) / (2e-6 * x)
        assert form.slope(at) == pytest.approx(slope, rel=1e-5, abs=1e-5)


def test_a_hydrate_melts_where_its_curve_reaches_its_own_composition(table):
    def saturated(t):
        return brentq(lambda x: textbook_y(x, 3, 6) - 4000 * (1 / 303 - 1 / t), 1e-9, 1 / 7)

    source = table("T/K,x", *((t, saturated(t)) for t in range(250, 301, 5)))
    found = evaluate(source, ions=3, hydrate=6, constants=2, at=(272.0,))
    assert found["melting_point"]["value"] == pytest.approx(303, abs=1e-6)
    assert values(found["at"]) == pytest.approx([saturated(272.0)])
    assert "beyond_hydrate" in codes(evaluate(source, ions=3, hydrate=12))


def test_the_uncertainty_is_that_of_least_squares_with_the_shared_errors():
    plain = evaluate(LOW, ions=2, at=(330.0, 330.01))
    used = [point for point in plain["points"] if point["used"]]
    t, x = np.array([*values(used, "temperature"), 330.0]), np.array(values(used))
    terms = np.column_stack([300 / t, np.log(t / 300), t**0, t / 300])
    gain = terms[-1] @ np.linalg.pinv(terms[:-1])
    y, u_y = gain @ (2 * np.log(2 * x / (1 + x))), 0.0111645 * np.linalg.norm(gain)
    scatter = (salt_fraction(y + u_y) - salt_fraction(y - u_y)) / 2
    assert plain["at"][0]["mole_fraction"]["u"] == pytest.approx(scatter, rel=1e-4)
    shared = evaluate(LOW, ions=2, at=(330.0,), temperature_error="0.1K", solubility_error="0.5%")
    here, above = values(plain["at"])
    expected = math.hypot(scatter, 0.1 * (above - here) / 0.01, 0.005 * here)
    assert shared["at"][0]["mole_fraction"]["u"] == pytest.approx(expected, rel=2e-3)


def test_stated_weights_give_the_weighted_mean(table):
    source = table("T/K,x", "300,0.01000(1)", "300,0.01002(2)")
    found = evaluate(source, weights="stated", at=(300.0,))["at"][0]["mole_fraction"]
    assert found["value"] == pytest.approx(0.010004, abs=2e-8)
    assert found["u"] == pytest.approx(1e-5 / 1.25**0.5, rel=1e-3)


def test_the_printed_constants_reproduce_the_curve():
    result = solubility_table(LOW, SolubilityOptions(ions=2, at=tuple(TABLE_4)))
    printed = dict(result.sections[0].items)
    a, b, c, d = (float(printed[name].partition(",")[0]) for name in "ABCD")
    t = np.array(list(TABLE_4))
    curve = salt_fraction(a / t + b * np.log(t) + c + d * t)
    assert curve == pytest.approx(values(result.data["at"]), rel=1e-6)


@pytest.mark.parametrize(
    ("temperatures", "names"),
    [
        ((298,), "C"),
        ((298, 298.15, 298.2), "C"),
        ((290, 300), "AC"),
        ((290, 290, 290, 300, 300, 300), "AC"),
        ((290, 300, 310, 320), "ABC"),
    ],
)
def test_few_points_get_fewer_constants(table, temperatures, names):
    source = table("T/K,x", *((t, round(math.exp(2 - 1500 / t), 5)) for t in temperatures))
    result = solubility_table(source, SolubilityOptions(at=(350.0,), reject=2))
    found = result.to_json()
    assert "".join(found["equation"]["parameters"]) == names
    assert "fewer_constants" in codes(found)
    assert (found["at"][0]["mole_fraction"] is None) == (names == "C")
    assert "1, assumed: a non-electrolyte" in render_text(result)


@pytest.mark.parametrize(
    ("lines", "options", "advice"),
    [
        (["T/K,mass", "298,0.5"], {"formula": "KCl"}, "head it 'mass %' or 'w'"),
        (["T/K,mass/g", "298,0.5"], {}, "no column gives the solubility"),
        (["T/K,molality", "298,0.5"], {}, "has no unit"),
        (["T/K,mass %", "298,7.5"], {}, "line 2.*--formula"),
        (["T/K,w", "298,7.5"], {"formula": "KCl"}, "put % in the heading"),
        (["T/K,x", "298,0.3 ± 1e200"], {}, "dwarfs"),
        (["T/K,x", "298,0"], {}, "not above zero"),
        (["T/K,x,w", "298,0.1,0.2", "299,,"], {}, "line 3: the solubility is missing"),
        (["T/K,c/(mol/L)", "298,0.5"], {"formula": "KCl"}, "Add a column such as density"),
        (["T/K,c/(mol/L),density/(kg/m3)", "298,0.5,1.05"], {"formula": "KCl"}, "exceeds"),
        (["T/K,x,rejected", "298,0.1,yes"], {}, "no row is left"),
        (["T/K,x", "298,1"], {"hydrate": 2}, "holds no solvent"),
        (["T/K,x", "298,0.1"], {"weights": "stated"}, "--weights none"),
        (["T/K,x", "298,0.1"], {"ions": 0}, "--ions"),
        (["T/K,x", "298,0.1"], {"hydrate": math.nan}, "--hydrate"),
        (["T/K,x", "298,0.1"], {"reject": 0.5}, "--reject"),
        (["T/K,x", "298,0.1"], {"constants": 5}, "--constants"),
        (["T/K,x", "298,0.1"], {"formula": "kbro3"}, "--formula"),
    ],
)
def test_bad_input_is_refused_with_its_fix(table, lines, options, advice):
    with pytest.raises(InputError, match=advice):
        evaluate(table(*lines), **options)


@pytest.mark.parametrize("suffix", ["csv", "json", "xml"])
@pytest.mark.parametrize("options", [{}, {"formula": "KBrO3"}])
def test_exported_points_read_back(tmp_path, suffix, options):
    result = solubility_table(LOW, SolubilityOptions(ions=2, **options))
    again = evaluate(export_result(result, "points", tmp_path / f"points.{suffix}"), ions=2)
    assert values(again["recommended"]) == pytest.approx(values(result.data["recommended"]), 1e-9)
    assert flagged(again, "mismatch") == ([] if suffix == "xml" else [(298.15, "3")])
    if suffix == "xml":
        assert again["components"][0]["name"] == options.get("formula")


@pytest.mark.parametrize(
    ("number", "ions", "count", "mass", "w"),
    [(1, 1, 12, 140.186, 0.4552), (2, 2, 9, 74.551, 0.2205)],
)
def test_published_thermoml_sets_reduce(number, ions, count, mass, w):
    if not THERMOML.is_file():
        pytest.skip("NIST's ThermoML files are not ours to ship; put them in ../shared/thermoml")
    found = evaluate(TableFile(THERMOML, dataset=number), ions=ions)
    assert len(found["points"]) == count
    first = (w / mass) / (w / mass + (1 - w) / 18.01528)
    assert values(found["points"])[0] == pytest.approx(first, rel=2e-5)
    assert found["recommended"][0]["mass_fraction"]["value"] == pytest.approx(w, abs=0.02)
    assert found["components"][1]["name"] == "water"
    assert "assumed" not in codes(found)
    assert ("coverage_assumed" in codes(found)) == (number == 2)


def test_the_command_gives_json_and_a_report(tmp_path):
    report = tmp_path / "report.html"
    arguments = [str(LOW), "--ions", "2", "--at", "298.2K", "--json", "--report", str(report)]
    app = typer.Typer(add_completion=False)
    app.add_typer(commands)
    found = json.loads(CliRunner().invoke(app, ["solubility", *arguments]).stdout)
    assert values(found["at"]) == pytest.approx([0.008737], rel=0.0015)
    assert "Deviations by source" in report.read_text(encoding="utf-8")


def test_the_brief_is_the_mole_fraction_alone(table):
    # The mean of two is their geometric one, and half their ratio's logarithm is its relative u.
    result = solubility_table(table("T/K,x", "298.15,0.0099", "298.15,0.0101"))
    assert result.brief == "0.01000(10)"
