"""Payment timing, short periods, loadings and unexpired cover, against plain sums."""

import numpy as np
import pandas as pd
import pytest
from support import ROOT, doubts, total

import fairmark

SHARES = pd.read_csv(ROOT / "assumptions/gi_runoff/patterns.csv").query("pattern == 'general_liability'")["share"]
SHARES = SHARES.to_numpy()
TERMS = np.array([0.25, 0.5, 1, 2, 5, 30])
SPOTS = np.array([0.01, 0.02, 0.025, 0.03, 0.045, 0.04])
CURVE = pd.DataFrame({"term": TERMS, "spot": SPOTS})
ADVANCE = {"end": 0, "middle": 0.5, "start": 1}


def price(years):
    return np.exp(np.interp(years, [0, *TERMS], [0, *(-TERMS * np.log1p(SPOTS))]))


def run(*rows, margin=None, **overrides):
    common = {"unpaid_claims": 1000, "pattern": "general_liability", "cv": 0.2}
    points = pd.DataFrame([{"point_id": f"p{number}"} | common | row for number, row in enumerate(rows)])
    return fairmark.run("gi_runoff", points, margin=margin, overrides={"curve": CURVE} | overrides)


@pytest.mark.parametrize("timing", ADVANCE)
def test_periods_ages_and_loadings_match_a_plain_sum(timing):
    random = np.random.default_rng(1)
    shapes = {"year": (1, 7), "quarter": (4, 18), "month": (12, 31)}
    shares = {unit: random.dirichlet(np.ones(count)) for unit, (_, count) in shapes.items()}
    patterns = pd.concat(
        pd.DataFrame({"pattern": unit, unit: np.arange(len(own)) + 1, "share": own}) for unit, own in shares.items()
    )
    rows = [{"pattern": unit, "months_developed": months} for unit in shapes for months in (0, 7, 12, 21)]
    results = run(*rows, patterns=patterns, payment_timing=timing, claims_inflation=0.03, handling_expense=0.05)
    paid = np.zeros(8)
    for row, bel in zip(rows, results.points["bel"], strict=True):
        per_year, count = shapes[row["pattern"]]
        ends = np.arange(count + 1)
        cumulative = np.interp(
            ends + row["months_developed"] * per_year / 12, ends, [0, *shares[row["pattern"]].cumsum()]
        )
        times = (ends[1:] - ADVANCE[timing]) / per_year
        amounts = 1050 * np.diff(cumulative) / (1 - cumulative[0]) * 1.03**times
        assert bel == pytest.approx(amounts @ price(times))
        np.add.at(paid, (ends[1:] - 1) // per_year + 1, amounts)
    np.testing.assert_allclose(results.projection["liability_cf"], paid, atol=1e-9)
    assert results.projection["unpaid"][0] == pytest.approx(paid.sum())
    assert total(results)["profit_npv"] == pytest.approx(total(results)["mvm"])
    assert doubts(results) == []


def test_an_age_may_be_given_in_years_or_in_months():
    bels = run({"years_developed": 1.583}, {"years_developed": 0, "months_developed": 19}).points["bel"]
    assert bels[0] == pytest.approx(bels[1], rel=1e-12)
    with pytest.raises(fairmark.InputError, match="months_developed: 19 disagrees with years_developed"):
        run({"years_developed": 1, "months_developed": 19})


def test_one_pattern_reads_alike_in_every_layout():
    quarters = np.arange(1, 9)
    share = quarters / quarters.sum()
    layouts = [
        {"pattern": "q", "quarter": quarters, "share": share},
        {"pattern": "q", "month": 3 * quarters, "cumulative": share.cumsum()},
        {"pattern": "q", "year": (quarters + 3) // 4, "quarter": (quarters - 1) % 4 + 1, "share": share},
        {"quarter": quarters, "q": share},
    ]
    for layout in layouts:
        assert total(run({"pattern": "q"}, patterns=pd.DataFrame(layout)))["bel"] == pytest.approx(
            1000 * share @ price(quarters / 4)
        )
    with pytest.raises(fairmark.InputError, match="has no quarter 3"):
        run({"pattern": "q"}, patterns=pd.DataFrame(layouts[0]).drop(2))


def test_unexpired_cover_is_a_premium_provision_beside_the_claims_provision():
    cover = {"unearned_premium": 500, "loss_ratio": 0.7, "future_premiums": 200, "future_expenses": 30}
    options = {"margin": "solvency2", "payment_timing": "middle", "handling_expense": 0.1}
    together = run({"years_developed": 3} | cover, **options)
    apart = run({"years_developed": 3}, {"years_developed": 0, "unpaid_claims": 0} | cover, **options)
    premium = 385 * SHARES @ price(np.arange(10) + 0.5) - 170
    claims = 1100 * SHARES[3:] @ price(np.arange(7) + 0.5) / SHARES[3:].sum()
    for results in (together, apart):
        provisions = total(results)[["claims_provision", "premium_provision", "bel"]]
        assert provisions.tolist() == pytest.approx([claims, premium, claims + premium])
    without_premiums = run({"years_developed": 3} | cover | {"future_premiums": 0}, **options)
    assert total(together)["mvm"] == pytest.approx(total(without_premiums)["mvm"])


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ({"unearned_premium": 5}, "has no loss_ratio"),
        ({"unearned_premium": -5, "loss_ratio": 1}, "wrong sign"),
        ({"unearned_premium": 5, "loss_ratio": 1, "premium": 9, "expenses": 0}, "row of its own"),
        ({"unpaid_claims": 0, "years_developed": 20, "future_premiums": 5}, "leaves no year"),
    ],
)
def test_cover_that_has_no_meaning_is_refused(row, message):
    with pytest.raises(fairmark.InputError, match=message):
        run(row)
