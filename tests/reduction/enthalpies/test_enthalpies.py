"""Against Verevkin et al. (2014), tables 3 to 7, and against calculations made here."""

import json
import math
from importlib import resources
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from reduction.enthalpies import adjust_enthalpy, group_additivity, kovats_table, mean_table
from reduction.enthalpies.increments import terms_of
from reduction.enthalpies.patterns import HALOGENS, Pattern, on_ring, parse_pattern
from reduction.enthalpies.weighting import weighted_mean
from reduction.errors import InputError
from reduction.quantities.uncertainty import Quantity, Source
from reduction.results.text import render_text

EXAMPLES = resources.files("daq") / "examples" / "enthalpy"
KOVATS, DIFLUORO, TABLE_7, HALO, CHLORINE = (
    str(EXAMPLES / f"{name}.csv")
    for name in (
        "kovats",
        "difluorobenzenes",
        "fluorobenzenes",
        "halobenzenes",
        "chlorine-increments",
    )
)
H = "enthalpy/(kJ/mol)"
INDICES = [664, 839, 774, 681, 666, 827, 934, 901, 1053, 1001, 995, 994, 1146, 1160, 1214]
ENTHALPIES = [35, 41.8, 39, 36.8, 36, 42.3, 47, 44, 51.5, 48.8, 47.7, 47.6, 55.6, 55.3, 57.6]


@pytest.fixture
def table(tmp_path):
    def write(*lines):
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}.csv"
        path.write_text("\n".join(lines), encoding="utf-8")
        return path

    return write


def q(value, unit, u=None):
    return Quantity(value, unit).with_error(Source(unit), u)


def data(result):
    render_text(result)
    return json.loads(json.dumps(result.to_json(), allow_nan=False))


def codes(result):
    return [warning.code for warning in result.warnings]


def kilo(quantity):
    return quantity["value"] / 1e3, quantity["u"] and quantity["u"] / 1e3


def estimates(result):
    return [point["estimate"]["value"] / 1e3 for point in data(result)["points"]]


@pytest.mark.parametrize(
    ("enthalpy", "temperature", "delta_cp", "printed", "by_hand"),
    [(31.1, 355.7, -54.4, 34.2, 34.231), (31.8, 362, -52.8, 35.1, 35.171)],
)
def test_calorimetric_values_of_table_4_come_to_298_k(
    enthalpy, temperature, delta_cp, printed, by_hand
):
    result = adjust_enthalpy(q(enthalpy * 1e3, "J/mol"), q(temperature, "K"), q(delta_cp, "Cp"))
    value, u = kilo(data(result)["enthalpy"])
    assert value == pytest.approx(printed, abs=0.1)
    assert value == pytest.approx(by_hand, abs=5e-4)
    assert u is None
    assert codes(result) == ["incomplete_uncertainty"] * 2


def test_the_budget_of_an_adjustment_has_each_input():
    result = adjust_enthalpy(q(4e4, "J/mol", 300), q(350, "K", 2), q(-60, "Cp", 8), q(300, "K"))
    found = data(result)
    assert kilo(found["enthalpy"]) == pytest.approx((43, math.hypot(0.3, 0.4, 0.12)))
    assert [c["u"] for c in found["budgets"]["enthalpy"]["contributions"]] == pytest.approx(
        [400, 300, 120]
    )
    assert not result.warnings


def test_a_lost_minus_and_a_long_way_are_pointed_out():
    result = adjust_enthalpy(q(4e4, "J/mol", 300), q(450, "K"), q(54.3, "Cp", 7))
    assert codes(result) == ["delta_cp_sign", "long_adjustment"]


def test_the_three_weighted_means_of_table_4():
    means = data(mean_table(DIFLUORO))["means"]
    values = [kilo(mean["enthalpy"])[0] for mean in means]
    assert values == pytest.approx([36.77, 35.10, 36.00], abs=0.005)
    assert [round(value, 1) for value in values] == [36.8, 35.1, 36.0]
    assert [round(mean["internal_u"] / 1e3, 1) for mean in means] == [0.2] * 3
    plain = data(mean_table(DIFLUORO, significance=0))["means"]
    assert [round(kilo(mean["enthalpy"])[1], 1) for mean in plain] == [0.2] * 3


def test_disagreement_enlarges_the_uncertainty_and_drops_nothing():
    result = mean_table(DIFLUORO)
    ortho, meta, para = data(result)["means"]
    x, u = np.array([34.2, 34.5, 34.7, 35.7]), np.array([0.7, 0.5, 0.4, 0.3])
    chi_square = np.sum(((x - np.average(x, weights=u**-2)) / u) ** 2)
    assert meta["chi_square"] == pytest.approx(chi_square)
    assert meta["probability"] == pytest.approx(stats.chi2.sf(chi_square, 3))
    assert meta["birge_ratio"] == pytest.approx(math.sqrt(chi_square / 3))
    assert kilo(meta["enthalpy"])[1] == pytest.approx(math.sqrt(chi_square / 3 / np.sum(u**-2)))
    assert [mean["enlarged"] for mean in (ortho, meta, para)] == [False, True, False]
    assert ortho["enthalpy"]["u"] == ortho["internal_u"]
    assert (
        [p["row"] for p in data(result)["points"] if p["flags"]] == [7] == meta["discrepant_rows"]
    )
    assert all(point["used"] for point in data(result)["points"])
    [warning] = result.warnings
    assert "Osborn 1980" in warning.message
    assert "enlarged" in warning.message


def test_of_two_values_neither_is_blamed(table):
    result = mean_table(table(H, "40.0(1)", "42.0(3)"))
    assert data(result)["means"][0]["discrepant_rows"] == [1, 2]
    assert "Nothing tells" in result.warnings[0].message


def test_the_error_of_delta_cp_does_not_average_out(table):
    path = table(f"T/K,{H}", *["348.15,40.0(2)"] * 4)
    assert kilo(data(mean_table(path, q(-60, "Cp", 8)))["enthalpy"]) == pytest.approx(
        (43, math.hypot(0.1, 0.4))
    )


def test_agreement_is_tested_with_the_full_covariance(table):
    t, h, u = np.array([300, 350, 400]), np.array([43, 40.5, 38.2]), np.array([0.1, 0.2, 0.1])
    rows = [f"{a},{b},{c},-60(12)" for a, b, c in zip(t, h, u, strict=True)]
    found = data(mean_table(table(f"T/K,{H},u(H)/(kJ/mol),ΔCp/(J/mol/K)", *rows)))
    x, moved, one = h + 0.06 * (t - 298.15), 0.012 * (t - 298.15), np.ones(3)
    covariance = np.diag(u**2) + np.outer(moved, moved)
    inverse, shares = np.linalg.inv(covariance), u**-2 / np.sum(u**-2)
    r = x - one @ inverse @ x / (one @ inverse @ one)
    assert found["means"][0]["chi_square"] == pytest.approx(r @ inverse @ r)
    assert kilo(found["enthalpy"]) == pytest.approx(
        (shares @ x, (shares @ covariance @ shares) ** 0.5)
    )
    less_mean = np.eye(3) - shares
    z = less_mean @ x / np.sqrt(np.diag(less_mean @ covariance @ less_mean.T))
    assert [point["deviation"] for point in found["points"]] == pytest.approx(z)


@pytest.mark.parametrize(
    ("column", "keep", "drop"), [("used", "yes", "no"), ("rejected", "", "yes")]
)
def test_rejected_rows_are_listed_but_not_averaged(table, column, keep, drop):
    rows = [f"a,43.0(3),{keep}", f"b,50(1),{drop}", f"A,39.2,{drop}"]
    result = mean_table(table(f"compound,{H},{column}", *rows))
    first, second = data(result)["means"]
    assert kilo(first["enthalpy"]) == pytest.approx((43, 0.3))
    assert first["probability"] is second["enthalpy"] is None
    assert [p["flags"] for p in data(result)["points"]] == [[], ["rejected"], ["rejected"]]
    assert codes(result) == ["no_mean"]


def test_a_last_row_without_its_number_is_not_lost_silently(table):
    with pytest.raises(InputError, match=r"line 4.*empty"):
        mean_table(table(f"source,{H}", "a,40.0(3)", "b,40.1(3)", "c,"))


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ([H, "40.0(3)", "41"], "line 3: the enthalpy has no uncertainty"),
        ([H, "-40.0(3)"], "check its sign"),
        ([f"T/K,{H}", "350,40.0(3)"], "takes a ΔCp"),
        ([f"compound,{H}", "a,40.0(3)", ",41.0(3)"], "name it in every row"),
        ([f"{H},used", "40.0(3),no"], "every row is rejected"),
        ([f"{H},used", "40.0(3),maybe"], "write true or false"),
        ([f"{H},dCp/(J/mol/K)", "40.0(3),-50"], "no temperatures"),
        ([f"T/K,{H},dCp/(J/mol/K)", "350,40.0(3),-50", "360,40.0(3),-60"], "ΔCp differs"),
    ],
)
def test_a_table_that_cannot_be_averaged_says_why(table, lines, message):
    with pytest.raises(InputError, match=message):
        mean_table(table(*lines))


@given(st.lists(st.tuples(st.floats(1e3, 1e6), st.floats(1e-2, 1e6)), min_size=1, max_size=8))
def test_a_mean_lies_among_its_values_and_is_never_made_more_certain(pairs):
    values = [Quantity(x, "J/mol", {Source("u", n): u}) for n, (x, u) in enumerate(pairs)]
    found = weighted_mean(values)
    assert min(pairs)[0] - 1e-6 <= found.mean.value <= max(pairs)[0] + 1e-6
    assert found.internal_u == pytest.approx(sum(u**-2 for _, u in pairs) ** -0.5)
    assert found.mean.u >= found.internal_u
    assert bool(found.discrepant) == found.disagree


def test_false_alarms_come_at_the_stated_rate():
    u = np.array([700, 500, 400, 300])
    draws = np.random.default_rng(1).normal(35e3, u, (2000, 4))
    rows = ([Quantity(x[n], "J/mol", {Source("u", n): u[n]}) for n in range(4)] for x in draws)
    assert np.mean([weighted_mean(row).disagree for row in rows]) == pytest.approx(0.05, abs=0.015)


def test_the_kovats_line_of_equation_4():
    found = data(kovats_table(KOVATS))
    a, b = (kilo(found["equation"]["parameters"][name]) for name in ("intercept", "slope"))
    assert (round(a[0], 3), round(b[0], 5), round(found["r_squared"], 4)) == (
        8.478,
        0.04035,
        0.9913,
    )
    assert (round(a[0], 2), round(b[0], 4), round(found["r_squared"], 3)) == (8.48, 0.0404, 0.991)
    line = stats.linregress(INDICES, ENTHALPIES)
    assert (a[1], b[1]) == pytest.approx((line.intercept_stderr, line.stderr))
    printed = [-0.3, -0.6, -0.7, 0.8, 0.6, 0.4, 0.8, -0.9, 0.5, -0.1, -1.0, -1.0, 0.8, 0.0, 0.1]
    assert [kilo(p["residual"])[0] for p in found["points"]] == pytest.approx(printed, abs=0.1)
    assert not found["warnings"]


def test_a_prediction_has_the_textbook_interval_for_a_new_compound(table):
    rows = [f"c,{j},{h}" for j, h in zip(INDICES, ENTHALPIES, strict=True)]
    result = kovats_table(table(f"compound,J,{H}", *rows, "new,900,"), [Quantity(1300, "1")])
    x, line = np.array(INDICES), stats.linregress(INDICES, ENTHALPIES)
    s = math.sqrt(np.sum((ENTHALPIES - line.intercept - line.slope * x) ** 2) / 13)
    for j, found in zip((900, 1300), data(result)["at"], strict=True):
        u = s * math.sqrt(1 + 1 / 15 + (j - x.mean()) ** 2 / np.sum((x - x.mean()) ** 2))
        assert kilo(found["enthalpy"]) == pytest.approx((line.intercept + line.slope * j, u))
        assert np.ptp(found["interval"]) == pytest.approx(2e3 * stats.t.ppf(0.975, 13) * u)
    assert [found["flags"] for found in data(result)["at"]] == [[], ["extrapolated"]]
    assert data(result)["points"][-1]["flags"] == ["predicted"]
    assert codes(result) == ["extrapolation"]


def test_a_misprinted_enthalpy_stands_out_from_the_line(table):
    rows = [f"{j},{74 if h == 47 else h}" for j, h in zip(INDICES, ENTHALPIES, strict=True)]
    points = data(kovats_table(table(f"J,{H}", *rows)))["points"]
    assert [point["row"] for point in points if point["flags"] == ["outlier"]] == [7]


def test_stated_weights_follow_the_better_points(table):
    path = table(f"J,{H}", "600,30.0(1)", "700,35.0(1)", "800,45(5)", "900,45.0(1)")
    slope = np.polyfit([600, 700, 800, 900], [30, 35, 45, 45], 1, w=[10, 10, 0.2, 10])[0]
    found = data(kovats_table(path, weights="stated"))["equation"]["parameters"]["slope"]
    assert kilo(found)[0] == pytest.approx(slope)


def test_a_flat_line_predicts_nothing(table):
    result = kovats_table(table(f"J,{H}", "600,40", "700,40", "800,40"), [Quantity(650, "1")])
    assert data(result)["r_squared"] is None
    assert "not_significant" in codes(result)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (["600,30", "700,35", "800,"], "at least 3"),
        (["600,30", "600,35", "600,31"], "indices that differ"),
        (["600,30", "-700,35", "800,40"], "line 3: -700 is no Kovats index"),
    ],
)
def test_a_table_without_a_line_says_why(table, rows, message):
    with pytest.raises(InputError, match=message):
        kovats_table(table(f"J,{H}", *rows))


def test_the_12_estimates_of_table_7():
    result = group_additivity(table=TABLE_7)
    printed = [37.0, 35.5, 35.9, 44.1, 42.6, 43.0, 46.6, 44.1, 44.6, 51.1, 48.6, 49.1]
    differences = [-0.2, -0.4, 0.1, -0.1, 0.4, -0.2, 0.4, 0.2, -0.6, 0.4, 0.0, 0.4]
    assert estimates(result) == pytest.approx(printed)
    assert [kilo(p["residual"])[0] for p in data(result)["points"]] == pytest.approx(
        differences, abs=1e-9
    )
    assert not result.warnings


@pytest.mark.parametrize(
    ("text", "pattern"),
    [
        ("2-Cl, 1-F", "1-F,2-Cl"),
        ("1F 6cl", "1-F,2-Cl"),
        ("1,3,5-F", "1-F,3-F,5-F"),
        ("2-chloro-fluorobenzene", "1-F,2-Cl"),
        ("1\N{EN DASH}Bromo-4-fluorobenzene", "1-F,4-Br"),
        ("1,2-Di-fluoro-benzene", "1-F,2-F"),
        ("m-diiodobenzene", "1-I,3-I"),
        ("para-bromochlorobenzene", "1-Cl,4-Br"),
        ("2,4-difluorochlorobenzene", "1-Cl,2-F,4-F"),
        ("iodobenzene", "1-I"),
        ("Benzene", "benzene"),
        ("hexafluorobenzene", "1-F,2-F,3-F,4-F,5-F,6-F"),
        ("perfluorobenzene", "1-F,2-F,3-F,4-F,5-F,6-F"),
        ("chloropentafluorobenzene", "1-F,2-F,3-F,4-F,5-F,6-Cl"),
    ],
)
def test_names_and_patterns(text, pattern):
    assert str(parse_pattern(text)) == pattern


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("difluorobenzene", "3 isomers"),
        ("1-chloro-fluorobenzene", "3 isomers"),
        ("1,2-fluorobenzene", "one position for each"),
        ("1-F,1-Cl", "taken twice"),
        ("7-F", "no position 7"),
        ("chlorohexafluorobenzene", "more than the six"),
        ("o-trifluorobenzene", "two halogens"),
        ("1-fluoro-3-methylbenzene", "F, Cl, Br and I"),
        ("12-F", "such as"),
        ("", "such as"),
    ],
)
def test_a_doubtful_name_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        parse_pattern(text)


RINGS = st.dictionaries(st.integers(1, 6), st.sampled_from(HALOGENS), min_size=1)
WORDS = "1 2 4 6 9 , - di tri hexa per o- F Cl I fluoro chloro iodo benzene".split()  # noqa: SIM905


@given(RINGS, st.integers(0, 5), st.sampled_from([1, -1]))
def test_turning_or_mirroring_the_ring_changes_nothing(atoms, turn, sense):
    moved = ",".join(f"{(sense * place + turn) % 6 + 1}-{atom}" for place, atom in atoms.items())
    as_drawn = Pattern(tuple(sorted(atoms.items())))
    assert parse_pattern(moved) == parse_pattern(str(as_drawn))
    assert parse_pattern(moved).terms() == as_drawn.terms()
    first, second = estimates(group_additivity([moved, str(as_drawn)], assume_zero=True))
    assert first == second


def test_there_are_as_many_patterns_as_burnside_counts():
    rings = (
        {place: atom for place, atom in enumerate(atoms, 1) if atom}
        for atoms in product(("", "F", "Cl"), repeat=6)
    )
    assert len(set(map(on_ring, rings))) == (3**6 + 3 * 3**4 + 4 * 3**3 + 2 * 3**2 + 2 * 3) // 12


@given(st.text() | st.lists(st.sampled_from(WORDS)).map("".join), st.sampled_from(["", "benzene"]))
def test_any_text_gives_a_pattern_or_an_input_error(text, ending):
    try:
        pattern = parse_pattern(text + ending)
    except InputError:
        return
    assert parse_pattern(str(pattern)) == pattern


@given(st.text() | st.from_regex(r"(ortho|meta) \(?(F|Hal|Cl or I)\)?-(Br|Hal|x)", fullmatch=True))
def test_any_text_gives_terms_or_an_input_error(text):
    try:
        terms = terms_of(text)
    except InputError:
        return
    assert terms
    assert all(terms_of(term) == [term] for term in terms)


def test_a_crowded_ring_is_marked_as_beyond_the_increments():
    result = group_additivity(["hexafluorobenzene"])
    value, u = kilo(data(result)["enthalpy"])
    assert value == pytest.approx(33.9 + 6 * 0.8 + 6 * 1.5 + 3 * 0.4)
    assert 13 < value - 35.71 < 2 * u  # the CRC Handbook's value, as `chemicals` lists it
    assert codes(result) == ["extrapolation"]


def test_an_unknown_pair_is_never_a_silent_zero():
    with pytest.raises(InputError, match=r"meta Cl-Br.*--assume-zero"):
        group_additivity(["1-Br,3-Cl"])
    result = group_additivity(["1-Br,3-Cl"], assume_zero=True)
    assert kilo(data(result)["enthalpy"]) == pytest.approx((33.9 + 7.9 + 10.4, math.hypot(2, 0.5)))
    assert data(result)["increments"][-1]["origin"] == "assumed"
    assert codes(result) == ["assumed"]


def test_added_increments_give_the_dichlorobenzenes_of_table_5():
    names = [f"1,{n}-dichlorobenzene" for n in (2, 3, 4)]
    assert estimates(group_additivity(names, increments=CHLORINE)) == pytest.approx(
        [48.8, 47.7, 47.6]
    )


def test_the_narrower_of_two_increments_holds_and_a_repeated_one_adds_linearly(table):
    path = table(f"increment,{H}", "ortho I-F,1.9", "ortho F-Hal,1.3", "F,1.1(3)")
    result = group_additivity(["1-F,2-I", "1-F,2-F"], increments=path)
    assert estimates(result) == pytest.approx([33.9 + 1.1 + 14.9 + 1.9, 33.9 + 2.2 + 1.3])
    assert data(result)["points"][1]["estimate"]["u"] == pytest.approx(math.hypot(600, 500))


@pytest.mark.parametrize(
    ("rows", "message"),
    [(["F,0.8", "H->F,1.1"], "line 3: an earlier row"), (["CH3,4", "F,1"], "no increment")],
)
def test_a_bad_increment_is_refused(table, rows, message):
    with pytest.raises(InputError, match=message):
        group_additivity(["1-F"], increments=table(f"increment,{H}", *rows))


def test_a_refit_is_the_least_squares_solution(table):
    names = ["benzene", "1-Cl", "1-Cl 2-Cl", "1-Cl 3-Cl", "1-Cl 3-Cl 5-Cl", "1-Cl 2-Cl 3-Cl"]
    y = np.array([33.92, 41.76, 48.8, 47.7, 55.6, 57.6])
    design = np.array(
        [[1, 0, 0, 0], [1, 1, 0, 0], [1, 2, 1, 0], [1, 2, 0, 1], [1, 3, 0, 3], [1, 3, 2, 1]]
    )
    path = table(f"compound,{H}", *(f"{n},{h}" for n, h in zip(names, y, strict=True)))
    found = data(group_additivity(["2-Cl 3-Cl"], table=path, refit=True))
    solution, [squares], *_ = np.linalg.lstsq(design, y)
    covariance = squares / 2 * np.linalg.inv(design.T @ design)
    fitted = found["refit"]["parameters"]
    assert list(fitted) == ["benzene", "H→Cl", "ortho Cl-Cl", "meta Cl-Cl"]
    assert [kilo(each)[0] for each in fitted.values()] == pytest.approx(solution)
    assert np.array(found["refit"]["covariance"]) / 1e6 == pytest.approx(covariance)
    u = math.sqrt(design[2] @ covariance @ design[2] + squares / 2)
    assert kilo(found["enthalpy"]) == pytest.approx((design[2] @ solution, u))
    assert "H→F" in found["refit"]["absent"]
    assert not found["refit"]["undetermined"]


def test_table_7_alone_cannot_separate_the_increments():
    result = group_additivity(["bromobenzene"], table=TABLE_7, refit=True)
    found = data(result)
    assert found["refit"]["held"] == ["benzene", "H→F"]
    assert len(found["refit"]["undetermined"]) == 10
    assert [point["flags"] for point in found["points"]] == [[]] * 12 + [["not_from_fit"]]
    assert "undetermined" in codes(result)
    assert found["rms_residual"]["value"] < 1e3 * math.sqrt(1.3 / 12)  # that of table 7


def test_all_the_papers_halobenzenes_determine_every_increment():
    found = data(group_additivity(table=HALO, refit=True))
    assert (len(found["refit"]["parameters"]), found["refit"]["dof"]) == (13, 10)
    assert not found["warnings"]


def test_new_pairs_that_always_come_together_are_not_silently_zero(table):
    path = table(f"compound,{H}", '"1,2,4-trichlorobenzene",55.3')
    with pytest.raises(InputError, match="cannot tell it from the others"):
        group_additivity(table=path, refit=True)
    result = group_additivity(table=path, refit=True, assume_zero=True)
    assert estimates(result) == pytest.approx([55.3])
    assert {"assumed", "undetermined", "exact_fit"} <= set(codes(result))


def test_the_brief_is_the_one_enthalpy_of_the_headline(table):
    moved = adjust_enthalpy(q(40e3, "J/mol", 300), q(318.15, "K"), q(-50, "J/(mol K)"))
    assert moved.brief == "41.00(30) kJ/mol"
    assert mean_table(table(H, *["36.0(4)"] * 4)).brief == "36.00(20) kJ/mol"
    assert group_additivity(["fluorobenzene"]).brief == "34.70(50) kJ/mol"


def test_a_headline_of_several_enthalpies_has_no_brief():
    results = mean_table(DIFLUORO), kovats_table(KOVATS), group_additivity(["1-F", "1-Cl"])
    assert [result.brief for result in results] == ["", "", ""]
