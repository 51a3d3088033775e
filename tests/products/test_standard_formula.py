"""The SCR of a run-off, against a plain calculation from the regulation's formulas."""

import itertools

import numpy as np
import pandas as pd
import pytest
from support import ROOT, SLOPED, SLOPED_PRICES, total, write_formula

import fairmark

SEGMENTS = pd.read_csv(ROOT / "assumptions/gi_runoff/sf_segments.csv").set_index("name")
BETWEEN = pd.read_csv(ROOT / "assumptions/gi_runoff/sf_segment_correlations.csv").set_index("segment")
SHARES = (
    pd.read_csv(ROOT / "assumptions/gi_runoff/patterns.csv").query("pattern == 'general_liability'")["share"].values
)
DEFAULTS = [0.00002, 0.0001, 0.0005, 0.0024, 0.012, 0.042, 0.042]
ROW = {"unpaid_claims": 1000, "pattern": "general_liability", "solvency_segment": "motor_liability"}


def run(rows, margin="solvency2", workspace=None, block_size=None, group_by=None, **overrides):
    points = pd.DataFrame([{"point_id": f"p{number}"} | ROW | row for number, row in enumerate(rows)])
    overrides = {"capital_method": "standard_formula", "curve": 0} | overrides
    options = {"workspace": workspace, "block_size": block_size, "group_by": group_by}
    return fairmark.run("gi_runoff", points, margin=margin, overrides=overrides, **options)


def modules(book, premium, reserve):
    """Non-life and health capital."""
    sds = {}
    for name, rows in book.assign(p=premium, r=reserve).groupby("solvency_segment"):
        segment, volume = SEGMENTS.loc[name], (rows["p"] + rows["r"]).groupby(rows["region"]).sum()
        p, r = (
            rows["p"].sum() * segment.sigma_premium_gross * segment.np_factor,
            rows["r"].sum() * segment.sigma_reserve,
        )
        spread = ((volume / volume.sum()) ** 2).sum() if segment.geographic_credit else 1
        sds[name] = np.sqrt(p * p + p * r + r * r) * (0.75 + 0.25 * spread)
    variance = {"non_life": 0, "health": 0}
    for a, b in itertools.product(sds, sds):
        if (module := SEGMENTS.module[a]) == SEGMENTS.module[b]:
            variance[module] += sds[a] * sds[b] * (BETWEEN[a][b] if module == "non_life" else 1 if a == b else 0.5)
    return 3 * np.sqrt(variance["non_life"]), 3 * np.sqrt(variance["health"])


def plain_scr(book, t):
    unit = SHARES[t:] @ SLOPED_PRICES[t + 1 : 11] / SLOPED_PRICES[t]
    value, kept = unit * (book["unpaid_claims"] + 0.7 * book["unearned_premium"]), 1 - book["reinsured_share"]
    premium, reserve = (book["unearned_premium"], unit * book["unpaid_claims"]) if t == 0 else (0, value)
    non_life, health = modules(book, premium * kept, reserve * kept)
    saved = np.hypot(*modules(book, premium, reserve)) - np.hypot(non_life, health)
    owed = (value * book["reinsured_share"]).groupby(book["reinsurer"]).sum()
    losses, chances = 0.5 * (owed + 0.5 * saved * owed / owed.sum()), book.groupby("reinsurer")["credit_step"].first()
    names = [(loss, DEFAULTS[step]) for loss, step in zip(losses, chances, strict=True)]
    variance = sum(1.5 * p * (1 - p) * x * x / (2.5 - p) for x, p in names)
    variance += sum(p * (1 - p) * q * (1 - q) * x * y / (1.25 * (p + q) - p * q) for x, p in names for y, q in names)
    default = np.sqrt(variance) * (3 if np.sqrt(variance) <= 0.07 * losses.sum() else 5)
    bscr = np.sqrt(non_life**2 + health**2 + default**2 + default * non_life + 0.5 * default * health)
    earned = {0: book["earned_premium"].sum(), 1: book["unearned_premium"].sum()}.get(t, 0)
    return bscr + min(0.3 * bscr, 0.03 * max(earned, value.sum()))


def test_a_mixed_book_matches_a_plain_calculation_in_every_group_and_year():
    random, count = np.random.default_rng(3), 24
    steps = random.integers(1, 5, count)
    book = pd.DataFrame(
        {
            "solvency_segment": random.choice(SEGMENTS.index[[0, 3, 5, 12, 14]], count),
            "region": random.choice(["north", "south"], count),
            "unpaid_claims": random.uniform(100, 900, count),
            "unearned_premium": random.uniform(100, 900, count),
            "earned_premium": random.uniform(1000, 2000, count),
            "loss_ratio": 0.7,
            "reinsured_share": random.uniform(0, 0.6, count),
            "reinsurer": [f"Re {step}" for step in steps],
            "credit_step": steps,
            "part": np.arange(count) % 2,
        }
    )
    results = run(book.to_dict("records"), block_size=7, group_by="part", curve=SLOPED, operational_risk="yes")
    for group, rows in (("0", book[::2]), ("total", book)):
        expected = np.array([plain_scr(rows, t) for t in range(10)])
        table = results.exhibits["scr_by_module"].query(f"group == {group!r}")
        np.testing.assert_allclose(results.projection.query(f"group == {group!r}")["capital"][:-1], expected)
        np.testing.assert_allclose(
            table.drop(columns=["group", "year", "bscr", "scr", "capital"]).sum(axis=1), expected
        )
    assert total(results)["mvm"] == pytest.approx(0.06 * expected @ SLOPED_PRICES[1:11])
    assert "operational risk" in results.manifest["notes"]["SCR modules held"]
    assert "market risk" in results.manifest["notes"]["SCR modules left out"]


def test_ceded_rows_give_what_a_share_gives():
    who = {"reinsurer": "A", "credit_step": 3}
    for settings in ({"operational_risk": "yes"}, {"capital_method": "one_year"}):
        share = run([who | {"reinsured_share": 0.4, "cv": 0.1}], **settings)
        ceded = who | {"unpaid_claims": -400, "ceded_from": "p0", "solvency_segment": None}
        rows = run([{"cv": 0.1}, ceded], block_size=1, **settings)
        np.testing.assert_allclose(rows.projection["capital"], share.projection["capital"])
        assert share.points["mvm"][0] == pytest.approx(total(share)["mvm"])
        assert total(share)["mvm"] > total(run([{"unpaid_claims": 600, "cv": 0.1}], **settings))["mvm"]


def test_a_reinsurer_with_no_step_is_unrated_and_warned_of():
    unrated, worst = run([{"reinsured_share": 0.4}]), run([{"reinsured_share": 0.4, "credit_step": 6}])
    assert total(unrated)["mvm"] == pytest.approx(total(worst)["mvm"])
    assert [any("credit_step" in warning for warning in each.warnings) for each in (unrated, worst)] == [True, False]


def test_segments_are_named_or_numbered():
    for segment in (5, "5", "General liability"):
        assert run([{"solvency_segment": segment}]).projection["capital"][0] == pytest.approx(330)
    assert run([{"solvency_segment": None}], default_segment="5").projection["capital"][0] == pytest.approx(330)
    for segment in ("motor_liabilty", 13, None):
        with pytest.raises(fairmark.InputError, match=r"solvency_segment: .* does not name a segment"):
            run([{"solvency_segment": segment}])


def test_what_counts_as_premium_and_as_a_region():
    def capital(rows, **settings):
        return run(rows, **settings).projection["capital"][0]

    year = {"premium": 1000, "expenses": 0}
    assert capital([year]) == pytest.approx(240)
    assert capital([year], margin="solvency2_2027") == pytest.approx(300)
    assert capital([year | {"earned_premium": 2000}]) == pytest.approx(240)
    assert capital([year | {"earned_premium": 2000}], last_year_premium="yes") == pytest.approx(480)
    charges = {"catastrophe_capital": 100, "lapse_capital": 50}
    assert capital([year | charges]) == pytest.approx(np.sqrt(240**2 + 100**2 + 0.5 * 240 * 100 + 50**2))
    assert capital([{"region": "a"}, {"region": "b"}]) == pytest.approx(540 * 0.875)
    assert capital([{"region": "a"}, {}]) == pytest.approx(540)


def test_all_five_modules_combine(workspace):
    amounts = {"market": 100, "default": 20, "life": 300, "health": 40, "non_life": 200}
    write_formula(
        workspace, "GIRunoffBook", f"def module_capital(module, runoff, t):\n    return zeros() + {amounts}[module]"
    )
    assert run([{}], workspace=workspace).exhibits["scr_by_module"]["bscr"][0] == pytest.approx(428.25226211, abs=1e-7)


def test_operational_risk_of_life_and_non_life_together(workspace):
    cells = {"premiums_last_year": (700, 500), "premiums_year_before": (300, 450), "provisions_held": (1200, 900)}
    for cell, (life, non_life) in cells.items():
        write_formula(
            workspace,
            "GIRunoff",
            f"def {cell}(kind, t):\n    return zeros() + ({life} if kind == 'life' else {non_life})",
        )
    write_formula(workspace, "GIRunoff", "def unit_linked_expenses(t):\n    return zeros() + 40")
    table = run([{"unpaid_claims": 1000 / 0.27}], workspace=workspace, operational_risk="yes").exhibits["scr_by_module"]
    assert table.loc[0, ["bscr", "operational"]].tolist() == pytest.approx([1000, 66.6])


def test_a_life_product_takes_operational_risk_on_its_best_estimate():
    plain, loaded = (
        fairmark.run("term_life", margin="solvency2", overrides={"operational_risk": v}) for v in ("no", "yes")
    )
    capital, bel = plain.projection["capital"], plain.projection["bel"]
    np.testing.assert_allclose(loaded.projection["capital"], capital + np.minimum(0.0045 * bel, 0.3 * capital))
    assert "operational risk" in plain.manifest["notes"]["SCR modules left out"]
