"""Term life against a policy-by-policy projection that revalues from scratch at each date."""

from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import SLOPED, SLOPED_PRICES

import fairmark

AGES = np.arange(18, 101)
MORTALITY = {"M": 0.0004 * 1.09 ** (AGES - 18), "F": 0.0003 * 1.085 ** (AGES - 18)}
SELECTION = [0.5, 0.8, 1.0]
LAPSES = [0.7, 0.45, 0.45, 0.05]  # high enough to meet both limits on the lapse stresses
BASIS = {
    "curve": SLOPED,
    "lapse_table": pd.DataFrame({"policy_year": [4, 1, 2], "lapse_rate": [0.05, 0.7, 0.45]}),
    "initial_commission": 0.6,
    "renewal_commission": 0.03,
    "acquisition_expense": 200,
    "maintenance_expense": 48,
    "expense_inflation": 0.03,
} | {
    name: pd.DataFrame({"attained_age": AGES, "0": 0.5 * rates, "1": 0.8 * rates, "ultimate": rates})
    for name, rates in (("mortality_male", MORTALITY["M"]), ("mortality_female", MORTALITY["F"]))
}
COLUMNS = ["age_at_entry", "sex", "policy_term", "sum_assured", "policy_count", "duration_mth", "premium_pp"]


def book(steps):
    """Profitable and onerous policies: in force, new, still to be sold, and at the end of their term."""
    odd = 5 if steps == 12 else 0
    rows = [
        (30, "M", 6, 200_000, 10, 24 + odd, 90, 12),
        (62, "F", 5, 150_000, 3, 12 - odd, 100, 4),
        (45, "F", 4, 80_000, 7.5, 0, 900, 1),
        (55, "M", 3, 300_000, 20, -24 + odd, 400, 12),
        (70, "M", 2, 50_000, 4, -12, 0, 2),
        (40, "M", 3, 100_000, 5, 24 + odd, 60, 12),
        (40, "F", 3, 100_000, 5, 36, 60, 12),
    ]
    return pd.DataFrame(rows, columns=[*COLUMNS, "premium_frequency"]).rename_axis("point_id").reset_index()


def price(years):
    return np.exp(np.interp(years, np.arange(len(SLOPED_PRICES)), np.log(SLOPED_PRICES)))


def unchanged(rate, years):
    return rate


def project(point, steps, start, delay=1.0, deaths=unchanged, lapses=unchanged, expenses=unchanged):
    """The liability and the policies in force at `start`. Each stress maps a value and the years since `start`."""
    policies, value, in_force = point.policy_count, 0.0, 0.0
    months, first = 12 // steps, point.duration_mth * steps // 12
    for since_issue in range(max(first, 0), point.policy_term * steps):
        t, year = since_issue - first, since_issue // steps
        q = MORTALITY[point.sex][point.age_at_entry + year - AGES[0]] * SELECTION[min(year, 2)]
        w, upkeep, issue = LAPSES[min(year, 3)], 48 / steps * 1.03 ** (t / steps), 200 * (since_issue == 0)
        if t == start and since_issue > 0:
            in_force = policies
        if t >= start:
            years = (t - start) / steps
            q, w, upkeep, issue = deaths(q, years), lapses(w, years), expenses(upkeep, years), expenses(issue, 0)
        q, w = 1 - (1 - q) ** (1 / steps), 1 - (1 - w) ** (1 / steps)
        if t >= start:
            due = sum((since_issue * months + month) % (12 // point.premium_frequency) == 0 for month in range(months))
            kept = due * point.premium_pp * (1 - expenses(0.03 if year else 0.6, 0))
            value += policies * (upkeep + issue - kept) * price(t / steps)
            value += policies * q * point.sum_assured * price((t + delay) / steps)
        policies = policies * (1 - q) * (1 - w)
    return value / price(start / steps), in_force


def evaluate(points, cells, steps, **overrides):
    return fairmark.evaluate("term_life", points, cells, overrides=BASIS | {"steps_per_year": steps} | overrides)


def dates(steps):
    return [0, 1, 2, 3] if steps == 1 else [0, 1, 7, 12, 19, 20, 40, 54]


def rise(points, steps, t, **stress):
    losses = [project(p, steps, t, **stress)[0] - project(p, steps, t)[0] for p in points.itertuples()]
    return np.maximum(losses, 0)


@pytest.mark.parametrize("steps", [1, 12])
@pytest.mark.parametrize(("timing", "delay"), [("start", 0), ("middle", 0.5), ("end", 1)])
def test_best_estimate_at_every_date(steps, timing, delay):
    points = book(steps)
    results = fairmark.run("term_life", points, overrides=BASIS | {"steps_per_year": steps, "claim_timing": timing})
    for t in results.projection["t"]:
        expected = np.array([project(point, steps, t, delay) for point in points.itertuples()]).sum(axis=0)
        np.testing.assert_allclose(results.projection.loc[t, ["bel", "pols_if"]].astype(float), expected, rtol=1e-9)
    flows = results.projection
    np.testing.assert_allclose(flows["liability_cf"], flows.eval("claims + expenses + commissions - premiums"))


STRESSES = {
    "mortality": {"deaths": lambda q, years: 1.15 * q},
    "longevity": {"deaths": lambda q, years: 0.8 * q},
    "catastrophe": {"deaths": lambda q, years: q + 0.0015 * (years < 1)},
    "lapse_up": {"lapses": lambda w, years: min(1.5 * w, 1)},
    "lapse_down": {"lapses": lambda w, years: max(0.5 * w, w - 0.2)},
    "expense": {"expenses": lambda cost, years: 1.1 * cost * (1.04 / 1.03) ** years},
}
CORRELATIONS = np.array([[4, -1, 1, 0, 1], [-1, 4, 1, 1, 0], [1, 1, 4, 2, 1], [0, 1, 2, 4, 1], [1, 0, 1, 1, 4]]) / 4


def stress_losses(points, steps, t):
    losses = {name: rise(points, steps, t, **stress) for name, stress in STRESSES.items()}
    values = np.array([project(point, steps, t)[0] for point in points.itertuples()])
    issued = points["duration_mth"].to_numpy() + t * 12 // steps >= 0
    return losses | {"mass_lapse": 0.4 * np.maximum(-values, 0) * issued}


def combined(losses):
    lapse = np.max([losses[name] for name in ("lapse_up", "lapse_down", "mass_lapse")], axis=0)
    risks = np.array([losses["mortality"], losses["longevity"], losses["expense"], lapse, losses["catastrophe"]])
    return np.sqrt((risks * (CORRELATIONS @ risks)).sum(axis=0))


@pytest.mark.parametrize("steps", [1, 12])
def test_each_stress_is_a_revaluation_from_its_date(steps):
    points, names = book(steps), [*STRESSES, "mass_lapse"]
    cells = [f"{name}({t})" for name in ("capital", *(f"{name}_capital" for name in names)) for t in dates(steps)]
    values = evaluate(points, cells, steps)
    for t in dates(steps):
        losses = stress_losses(points, steps, t)
        for name in names:
            np.testing.assert_allclose(values[f"{name}_capital({t})"], losses[name], rtol=1e-8, atol=1e-7, err_msg=name)
        np.testing.assert_allclose(values[f"capital({t})"], combined(losses), rtol=1e-8)
    assert all(values.filter(like=name).to_numpy().any() for name in names if name != "longevity")


def test_the_margin_of_a_book_is_the_cost_of_its_diversified_capital():
    points = book(1)
    sums = ({name: loss.sum() for name, loss in stress_losses(points, 1, t).items()} for t in range(6))
    expected = 0.06 * sum(combined(losses) * price(t + 1) for t, losses in enumerate(sums))
    assert fairmark.run("term_life", points, overrides=BASIS).summary["mvm"].item() == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("steps", [1, 12])
@pytest.mark.parametrize("percentile", ["fixed", "term_specific"])
def test_one_year_capital_is_a_revaluation_after_a_bad_year(steps, percentile):
    points, cells = book(steps), [f"capital({t})" for t in dates(steps)]
    values = evaluate(points, cells, steps, capital_method="one_year", capital_percentile=percentile)
    for t in dates(steps):
        for row, point in enumerate(points.itertuples()):
            left = point.policy_term - point.duration_mth / 12 - t / steps
            by_term = np.interp(left, [1, 2, 3, 4, 5], [0.995, 0.993, 0.988, 0.983, 0.977])
            z = NormalDist().inv_cdf(0.995 if percentile == "fixed" else by_term)
            loss = rise(points.iloc[[row]], steps, t, deaths=lambda q, years, z=z: q * (1 + 0.2 * z * (years < 1)))
            assert values[f"capital({t})"].iloc[row] == pytest.approx(loss.item(), rel=1e-8)


@pytest.mark.parametrize("steps", [1, 12])
def test_ultimate_capital_is_the_quantile_of_a_revaluation_on_each_path(steps):
    points, overrides = book(steps), BASIS | {"steps_per_year": steps, "capital_method": "ultimate", "scenarios": 500}
    space = fairmark.load("term_life", points, overrides=overrides)
    factors = [space.simulated_factor(year) for year in range(6)]
    for t in (0, 2 * steps):
        stress = {"deaths": lambda q, years, t=t: q * factors[t // steps + int(years)]}
        paths = (project(p, steps, t, **stress)[0] - project(p, steps, t)[0] for p in points.itertuples())
        np.testing.assert_allclose(space.capital(t), [np.quantile(path, 0.995) for path in paths], rtol=1e-8)
    in_blocks = fairmark.evaluate("term_life", points, ["mvm(0)"], overrides=overrides, block_size=2)
    np.testing.assert_allclose(in_blocks["mvm(0)"], space.mvm(0), rtol=1e-9)
    reseeded = fairmark.evaluate("term_life", points, ["mvm(0)"], overrides=overrides | {"seed": 2})
    assert reseeded["mvm(0)"].sum() != in_blocks["mvm(0)"].sum()
    space.model.close()


POLICIES = st.tuples(
    st.integers(18, 85),
    st.sampled_from("MF"),
    st.integers(1, 4),
    st.floats(0, 1e6),
    st.integers(0, 50),
    st.integers(-30, 60),
    st.floats(0, 500),
    st.sampled_from([1, 2, 3, 4, 6, 12]),
)


@settings(derandomize=True, max_examples=20, deadline=None)
@given(st.lists(POLICIES, min_size=1, max_size=6))
def test_any_mix_of_policies(rows):
    points = pd.DataFrame(rows, columns=[*COLUMNS, "premium_frequency"]).rename_axis("point_id").reset_index()
    values = evaluate(points, ["bel(0)", "catastrophe_capital(3)"], 12)
    np.testing.assert_allclose(values["bel(0)"], [project(p, 12, 0)[0] for p in points.itertuples()], atol=1e-6)
    np.testing.assert_allclose(
        values["catastrophe_capital(3)"], rise(points, 12, 3, **STRESSES["catastrophe"]), atol=1e-6
    )


@pytest.mark.parametrize("header", ["annual_premium", "ANNUAL_PREM"])
def test_a_premium_under_another_header_is_warned_of(header):
    point = {"point_id": "a", "age_at_entry": 40, "sex": "M", "policy_term": 5, "sum_assured": 1000, header: 12}
    assert f"{header} is not used" in fairmark.run("term_life", pd.DataFrame([point])).warnings[0].replace("'", "")
