"""A user's own formulas in the workbook: translated where numpy allows, and fixed and listed where it does not."""

import pandas as pd
import pytest
from spreadsheets import export, named, needs_libreoffice, recalculated
from support import cli, write_formula

import fairmark

# x and y are live amounts, n is a live whole number, and v is a list of live amounts.
TRANSLATED = [
    "-(x**2) + (-x) ** 2 * 3 - 2 ** -(y**2) + 1 / (x * y) - (x - (y - 1))",
    "x // 0.7 + (-x) % 0.7 + (-x) // 0.3 + np.ceil(-x) + np.floor(-x) + np.trunc(-x) + int(float(x[0]))",
    "np.exp(y) + np.log(x) + np.expm1(y) * np.log1p(y) + np.sqrt(x) + np.square(-y) + abs(-x) * np.sign(y - 0.3)",
    "np.round(x, 1) + np.round(n * 0.5) + np.rint(-n * 1.5) + round(float(x[0]) * 100, -1) + (x * 3).astype(int)",
    "np.clip(x, 1, 2.2) + np.maximum(x > 2, 0.5) + np.minimum(x, y) + max(y, 0.3, -1) + min([y, 0.3])",
    "((x > 2) & ~(y > 0.3)) + 2.0 * ((x > 2) | (y > 9)) + 4 * ((x > 2) ^ (y > 0.3)) + 8 * ((x > 2) == 1)",
    "np.where(x > 2, x > 0, y) + np.select([x > 9, x > 2], [1, y], x) + ((x > 0) + (y > 0))",
    "x if y > 0.3 else -x if y > 0.25 else 3 * x",
    "x * y if (x > 2).any() and not y > 0.3 else zeros()",
    "x * any(one > 1.3 for one in v) + all(one > 0.1 for one in v) + bool(y > 0.3)",
    "x * sum(one * 1.1**k for k, one in enumerate(v)) + np.prod(v) + np.mean(v) + np.max(v) + np.min(v)",
    "x * np.cumsum(v)[4] + np.cumprod(v, dtype=float)[-1] + np.diff(v)[2] + np.sum(np.array(v) > 0.9) + np.dot(v, v)",
    "x * (np.triu(np.outer(v, v)) @ np.array(v)).sum() + np.einsum('i,i->', np.array(v), np.arange(20.0))",
    "np.array(v)[n] + np.array([5.0, 7, 11, 13, 17, 19])[n - 4] + np.array([v, v]).T[n, 1] + np.take(v, n)",
    "np.interp(x, [0, 2, 3], [1, y, 5]) + np.array([1.0, 2, 4])[np.searchsorted([1, 2], x)] + np.isin(n, [2, 4])",
    "kit.ratio(x, n - 2, 9) + kit.normal_cdf(y) + kit.normal_quantile(y) + kit.quantile_excess('lognormal', x, y, 0.9)",
    "x * np.concatenate([np.pad(v, 1), np.repeat(x, 2), np.full(2, y)])[::-3].sum() + math.exp(y)",
    "np.divide(x, n - 2, out=zeros() + 7, where=n != 2) + np.add.reduce([x, x * y]) + np.maximum.accumulate(v)[3]",
    "filled(x)",
    "kit.least([x, 9 * y, n]) + kit.greatest(x * k - n for k in (1, -2)) + kit.product(x + k for k in range(3))",
    "kit.look_up(np.array(v[:4]), n) + kit.look_up(np.array([v[:4], v[4:8]]), n % 2, n) + kit.agree([x], [2.5])",
    "kit.step_rate(y, 12) + kit.step_rate(y, n + 1) + kit.yearly_rate(y, x) + kit.black_put(x, 2, y)",
    "x if np.array_equal(x, [2.5]) else -x if np.allclose(y, 0.27) else x * np.array_equal(n, [5]) * y",
    "np.std(v) + np.var(v, ddof=1) + np.polyval([y, 2, 3], x) + np.linspace(y, 3, 5)[1] + np.diff(v, prepend=0)[0]",
    "np.nan_to_num(np.log(x - 2)) + np.nansum([y, np.nan]) + np.choose(n % 3, [x, -x, x * y]) + np.heaviside(x - 2, 0)",
    "np.cbrt(x - 2) + np.logaddexp(x, y) + np.arcsin(y) * np.arccos(y) + np.reciprocal(x) + math.floor(y * 10)",
]
PROBE = '''def probe(which: int) -> "Vector":
    """One expression."""
    import math

    x, y, n = field("unpaid_claims") / 1000, parameter("capital_ratio"), field("months_developed")
    v = [y * k + 0.05 for k in range(20)]

    def filled(amount):
        grid = np.zeros((2, 3))
        row = grid[1]
        row[:2] = amount * y
        row[2] = y
        np.multiply(row, 2, out=row)
        grid[grid > 0.6] = 0.6
        return zeros() + grid.sum()

    return zeros() + [{}][which]()'''
PROBES = f'''def probes() -> "Array":
    """Every expression."""
    return np.concatenate([probe(which) for which in range({len(TRANSLATED)})])'''
POINT = pd.DataFrame({"point_id": ["A"], "unpaid_claims": 2500.0, "pattern": "motor_reserves", "months_developed": 3})
# The point's id chooses among these bodies of claims(t), so that one model serves every test.
EDITS = {
    "i0": "return ultimate_claims() * pattern_share(t) * np.i0(capital_ratio())",
    "outside numpy": "import statistics; return unpaid_claims() * statistics.NormalDist().cdf(capital_ratio())",
    "text": "return unpaid_claims() * float(f'{capital_ratio():.1f}')",
    "sort": "return unpaid_claims() * np.sort([capital_ratio(), 0.1])[1]",
    "in place": "both = np.array([capital_ratio(), 0.1]); both.sort(); return unpaid_claims() * both[1]",
    "direct": 'return Data.block("GIRunoff").points["unpaid_claims"]'
    ' * Data.assumptions("GIRunoff").value("capital_ratio")',
    "book": "return unpaid_claims() / book_size()",
    "nil": "return np.i0(unpaid_claims()) if (field('future_expenses') * capital_ratio()).any() else unpaid_claims()"
    " * capital_ratio()",
    "recursion": "return unpaid_claims() * halvings(0)",
}
CLAIMS = '''def claims(t: int) -> "Vector":
    """Edited."""
{}
    return unpaid_claims() * pattern_share(t)'''
HALVINGS = '''def halvings(t: int) -> float:
    """Years until the ratio has dwindled."""
    return 0.0 if capital_ratio() / 2**t < 0.01 else 1 + halvings(t + 1)'''


@pytest.fixture(scope="module")
def workspace(tmp_path_factory):
    folder = tmp_path_factory.mktemp("edits") / "workspace"
    assert cli("init", folder).status == 0
    probe = PROBE.format(", ".join(f"lambda: {text}" for text in TRANSLATED))
    bodies = (f"    if point_id()[0] == {name!r}:\n        {body}" for name, body in EDITS.items())
    for source in (probe, PROBES, HALVINGS, CLAIMS.format("\n".join(bodies))):
        write_formula(folder, "GIRunoff", source)
    return folder


@pytest.fixture
def exported(tmp_path):
    """Export a cell of the point."""

    def export_point(cell, *options, point_id="A"):
        POINT.assign(point_id=point_id).to_csv(tmp_path / "p.csv", index=False)
        return export(tmp_path / "a.xlsx", "gi_runoff", tmp_path / "p.csv", "--cell", cell, *options)

    return export_point


@pytest.fixture
def edited(exported, workspace):
    """Export a cell of the edited model, with one of its bodies for claims."""
    return lambda cell, edit="A": exported(cell, "--workspace", workspace, point_id=edit)


@needs_libreoffice
def test_ordinary_numpy_stays_live_on_both_sides_of_every_branch(edited, workspace, tmp_path):
    book = edited("probes")
    assert set(book.live) == {"unpaid_claims", "capital_ratio", "months_developed"} and "translated" not in book.out
    cases = [(2500.0, 0.2, 3), (1430.0, 0.27, 2), (3170.0, 0.41, 5), (640.0, 0.01, 0)]
    names = ("unpaid_claims", "capital_ratio", "months_developed")
    found = recalculated([book.changed(dict(zip(names, case, strict=True))) for case in cases], tmp_path)
    calls = [f"probe({which})" for which in range(len(TRANSLATED))]
    for (amount, ratio, months), values in zip(cases, found, strict=True):
        point, options = POINT.assign(unpaid_claims=amount, months_developed=months), {"capital_ratio": ratio}
        expected = fairmark.evaluate("gi_runoff", point, calls, overrides=options, workspace=workspace).iloc[0]
        assert dict(zip(TRANSLATED, values.result, strict=True)) == pytest.approx(
            dict(zip(TRANSLATED, expected, strict=True)), rel=1e-10
        )


@pytest.mark.parametrize("why", ["i0", "outside numpy", "text", "sort"])
def test_what_has_no_formula_is_listed_and_fixes_its_inputs(edited, why):
    book = edited("fair_value(0)", why)
    listed = book.out.partition("could not be translated:")[2]
    assert "claims(t) for t = 1 to 24" in listed and why in listed
    assert book.status["capital_ratio"] == "fixed: it feeds a fixed value in claims"
    assert {"unpaid_claims", "curve", "required_spread"} <= set(book.live)
    assert any(row[0] == "Fixed value" for row in book.book["Result"].iter_rows(values_only=True))


def test_a_formula_that_cannot_be_followed_fixes_all_that_it_read(edited):
    book = edited("bel(0)", "in place")
    assert "curve" in book.live and "claims(t) for t = 1 to 24" in book.out
    assert all(book.status[name].startswith("fixed: it feeds") for name in ("unpaid_claims", "claims_factor"))


def test_a_cell_that_reads_the_data_itself_is_no_way_round(edited):
    assert set(edited("claims(1)", "direct").live) == {"unpaid_claims", "capital_ratio"}
    assert not edited("claims(1)", "book").live


def test_a_branch_that_cannot_be_written_fixes_only_the_factor_that_rules_it_out(edited):
    book = edited("claims(1)", "nil")
    assert set(book.live) == {"unpaid_claims", "claims_factor", "capital_ratio"}
    assert book.status["future_expenses"] == "fixed: it chooses a branch in claims"


def test_a_recursion_that_a_live_amount_ends_fixes_that_amount(edited):
    book = edited("claims(1)", "recursion")
    assert book.stored.result == [2500 * 5] and "unpaid_claims" in book.live
    assert book.status["capital_ratio"] == "fixed: it chooses a branch in halvings"


@needs_libreoffice
def test_the_result_is_an_error_where_the_formulas_would_not_hold(exported, tmp_path):
    book = exported("fair_value(0)")
    refused = {"capital_ratio": 5, "required_spread": 0.5}
    cases = {"patterns!B5": 9}, {"months_developed": 4}, {"margin": "none"}, refused, {"cv": 0.3}
    found = [values.result[0] for values in recalculated([book.changed(case) for case in cases], tmp_path)]
    assert found == [*["#N/A"] * 4, pytest.approx(book.stored.result[0])]


@needs_libreoffice
def test_tables_and_other_bases_are_live(exported, tmp_path, write):
    curve, options = write("curve.csv", "term,spot", "1,0.02", "5,0.03", "10,0.045"), {"margin": "risk_adjusted_basis"}
    options |= {"risk_adjusted.claims_factor": 1.1, "curve": curve}
    book = exported("fair_value(0)", *(f"--set={name}={value}" for name, value in options.items()))
    (found,) = recalculated([book.changed({"risk_adjusted.claims_factor": 1.3, "curve!B4": 0.035})], tmp_path)
    write("curve.csv", "term,spot", "1,0.02", "5,0.035", "10,0.045")
    run = fairmark.run("gi_runoff", POINT, overrides=options | {"risk_adjusted.claims_factor": 1.3})
    assert found.result == pytest.approx(list(run.points["fair_value"]), rel=1e-10)
    assert "risk_adjusted" in book.book.sheetnames


def test_time_runs_down_under_docstrings_and_formulas_refer_to_cells(exported):
    sheet = exported("bel(0)").book["Projection"]
    columns = {column[0].value: column for column in sheet.iter_cols()}
    assert [cell.value for cell in columns["t"][2:]] == list(range(25))
    assert columns["claims(t)"][1].value.startswith("Claims paid")
    assert columns["bel(t)"][3].coordinate in columns["bel(t)"][2].value


def test_users_text_stays_text(write, tmp_path):
    layer = write("own/patterns.csv", "pattern,year,share", "=1+2,1,1").parent
    points = write("p.csv", "point_id,unpaid_claims,pattern", "=HYPERLINK(1),10,=1+2")
    book = export(tmp_path / "a.xlsx", "gi_runoff", points, "--assumptions", layer)
    texts = [cell for sheet in book.book for row in sheet.iter_rows() for cell in row if "=1+2" in str(cell.value)]
    assert len(texts) >= 3 and {cell.data_type for cell in (*texts, *named(book.book, "point_id"))} == {"s"}


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ([], "Add --xlsx FILE"),
        (["--xlsx", "a.xlsx", "--group", "total"], "Leave out --group"),
        (["--xlsx", "a.xlsx", "--dependents"], "Leave out --dependents"),
        (["--xlsx", "a.xlsx", "--cell", "pattern"], "has no number"),
    ],
)
def test_what_cannot_be_exported_is_refused(options, words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    done = cli("explain", "gi_runoff", "--formulas", *options)
    assert done.status == 2 and words in done.err and not list(tmp_path.iterdir())


def test_a_gross_row_is_exported_with_the_row_ceded_from_it(write, tmp_path):
    header = "point_id,unpaid_claims,pattern,cv,ceded_from"
    points = write("p.csv", header, "ceded,-400,motor_reserves,,gross", "gross,1000,motor_reserves,0.15,")
    book = export(tmp_path / "a.xlsx", "gi_runoff", points, "--point", "gross", "--cell", "mvm(0)")
    run = fairmark.run("gi_runoff", points).points.set_index("point_id")
    assert book.stored.result == pytest.approx([run["mvm"]["gross"]], rel=1e-12)
    assert {"unpaid_claims", "ceded.unpaid_claims"} <= set(book.live)
