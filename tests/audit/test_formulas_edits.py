"""A user's own formulas in the workbook: translated where numpy allows, and fixed and listed where it does not."""

import pandas as pd
import pytest
from spreadsheets import export, named, needs_libreoffice, recalculated, result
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
    "x * np.cumsum(v)[4] + np.cumprod(v)[-1] + np.diff(v)[2] + np.sum(np.array(v) > 0.9) + np.dot(v, v)",
    "x * (np.triu(np.outer(v, v)) @ np.array(v)).sum() + np.einsum('i,i->', np.array(v), np.arange(20.0))",
    "np.array(v)[n] + np.array([5.0, 7, 11, 13, 17, 19])[n - 4] + np.array([v, v]).T[n, 1] + np.take(v, n)",
    "np.interp(x, [0, 2, 3], [1, y, 5]) + np.array([1.0, 2, 4])[np.searchsorted([1, 2], x)] + np.isin(n, [2, 4])",
    "kit.ratio(x, n - 2, 9) + kit.normal_cdf(y) + kit.normal_quantile(y) + kit.quantile_excess('lognormal', x, y, 0.9)",
    "x * np.concatenate([np.pad(v, 1), np.repeat(x, 2), np.full(2, y)])[::-3].sum() + math.exp(y)",
    "np.divide(x, n - 2, out=zeros() + 7, where=n != 2) + np.add.reduce([x, x * y]) + np.maximum.accumulate(v)[3]",
    "filled(x)",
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


@pytest.fixture
def edited(workspace, tmp_path):
    """Export a cell of a workspace with some formulas added."""

    def exported(cell, *sources, options=()):
        for source in sources:
            write_formula(workspace, "GIRunoff", source)
        POINT.to_csv(tmp_path / "p.csv", index=False)
        args = ("gi_runoff", tmp_path / "p.csv", "--workspace", workspace, "--cell", cell, *options)
        return export(tmp_path / "a.xlsx", *args)

    return exported


def claims(body):
    return f'def claims(t: int) -> "Vector":\n    """Edited."""\n    {body}'


@needs_libreoffice
def test_ordinary_numpy_stays_live_on_both_sides_of_every_branch(edited, workspace, tmp_path):
    book = edited("probes", PROBE.format(", ".join(f"lambda: {text}" for text in TRANSLATED)), PROBES)
    assert set(book.live) == {"unpaid_claims", "capital_ratio", "months_developed"} and "translated" not in book.out
    cases = [(2500.0, 0.2, 3), (1430.0, 0.27, 2), (3170.0, 0.41, 5), (640.0, 0.01, 0)]
    names = ("unpaid_claims", "capital_ratio", "months_developed")
    found = recalculated([book.changed(dict(zip(names, case, strict=True))) for case in cases], tmp_path)
    calls = [f"probe({which})" for which in range(len(TRANSLATED))]
    for (amount, ratio, months), values in zip(cases, found, strict=True):
        point, options = POINT.assign(unpaid_claims=amount, months_developed=months), {"capital_ratio": ratio}
        expected = fairmark.evaluate("gi_runoff", point, calls, overrides=options, workspace=workspace).iloc[0]
        assert dict(zip(TRANSLATED, result(values), strict=True)) == pytest.approx(
            dict(zip(TRANSLATED, expected, strict=True)), rel=1e-10
        )


@pytest.mark.parametrize(
    ("body", "why"),
    [
        ("return ultimate_claims() * pattern_share(t) * np.i0(capital_ratio())", "i0"),
        (
            "import statistics\n    return unpaid_claims() * statistics.NormalDist().cdf(capital_ratio())",
            "outside numpy",
        ),
        ("return unpaid_claims() * float(f'{capital_ratio():.1f}')", "text"),
        ("return unpaid_claims() * np.sort([capital_ratio(), 0.1])[1]", "sort"),
    ],
)
def test_what_has_no_formula_is_listed_and_fixes_its_inputs(edited, body, why):
    book = edited("fair_value(0)", claims(body))
    listed = book.out.partition("could not be translated:")[2]
    assert "claims(t) for t = 1 to 24" in listed and why in listed
    assert book.status["capital_ratio"] == "fixed: it feeds a fixed value in claims"
    assert {"unpaid_claims", "curve", "required_spread"} <= set(book.live)
    assert any(row[0] == "Fixed value" for row in book.book["Result"].iter_rows(values_only=True))


def test_a_formula_that_cannot_be_followed_fixes_all_that_it_read(edited):
    body = "both = np.array([capital_ratio(), 0.1])\n    both.sort()\n    return unpaid_claims() * both[1]"
    book = edited("bel(0)", claims(body))
    assert "curve" in book.live and "claims(t) for t = 1 to 24" in book.out
    assert all(book.status[name].startswith("fixed: it feeds") for name in ("unpaid_claims", "claims_factor"))


def test_a_cell_that_reads_the_data_itself_is_no_way_round(edited):
    direct = 'Data.block("GIRunoff").points["unpaid_claims"] * Data.assumptions("GIRunoff").value("capital_ratio")'
    assert set(edited("claims(1)", claims(f"return {direct}")).live) == {"unpaid_claims", "capital_ratio"}
    assert not edited("claims(1)", claims("return unpaid_claims() / book_size()")).live


def test_a_recursion_that_a_live_amount_ends_fixes_that_amount(edited):
    years = '''def halvings(t: int) -> float:
    """Years until the ratio has dwindled."""
    return 0.0 if capital_ratio() / 2**t < 0.01 else 1 + halvings(t + 1)'''
    book = edited("claims(1)", years, claims("return unpaid_claims() * halvings(0)"))
    assert result(book.stored) == [2500 * 5] and "unpaid_claims" in book.live
    assert book.status["capital_ratio"] == "fixed: it chooses a branch in halvings"


@needs_libreoffice
def test_the_result_is_an_error_where_the_formulas_would_not_hold(edited, tmp_path):
    book = edited("fair_value(0)")

    def renumber(changed):
        changed["patterns"]["B5"] = 9

    refused = {"capital_ratio": 5, "required_spread": 0.5}
    copies = [book.changed(one) for one in ({"months_developed": 4}, {"margin": "none"}, refused, {"cv": 0.3})]
    found = [result(values)[0] for values in recalculated([book.changed({}, renumber), *copies], tmp_path)]
    assert found == [*["#N/A"] * 4, pytest.approx(result(book.stored)[0])]


@needs_libreoffice
def test_tables_and_other_bases_are_live(edited, workspace, tmp_path, write):
    curve, options = write("curve.csv", "term,spot", "1,0.02", "5,0.03", "10,0.045"), {"margin": "risk_adjusted_basis"}
    options |= {"risk_adjusted.claims_factor": 1.1, "curve": curve}
    book = edited("fair_value(0)", options=[f"--set={name}={value}" for name, value in options.items()])

    def steepen(changed):
        changed["curve"]["B4"] = 0.035

    (found,) = recalculated([book.changed({"risk_adjusted.claims_factor": 1.3}, steepen)], tmp_path)
    write("curve.csv", "term,spot", "1,0.02", "5,0.035", "10,0.045")
    run = fairmark.run("gi_runoff", POINT, overrides=options | {"risk_adjusted.claims_factor": 1.3})
    assert result(found) == pytest.approx(list(run.points["fair_value"]), rel=1e-10)
    assert "risk_adjusted" in book.book.sheetnames


def test_time_runs_down_under_docstrings_and_formulas_refer_to_cells(edited):
    sheet = edited("bel(0)").book["Projection"]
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
    assert result(book.stored) == pytest.approx([run["mvm"]["gross"]], rel=1e-12)
    assert {"unpaid_claims", "ceded.unpaid_claims"} <= set(book.live)
