"""A mixed file gives each point what it gets in a run of its own class, which knows nothing of classes."""

import numpy as np
import pandas as pd
import pytest
from support import SLOPED, cli, few_scenarios, sample_book, total

import fairmark
from fairmark.errors import InputError
from fairmark.inputs import load_assumptions, packaged_workspace

MEASURES = ["bel", "mvm", "fair_value", "profit_npv"]
FLOWS = pd.DataFrame(
    [(f"p{n}", t, 10.0 * n, 40.0 * n + t, 5.0, 0.1) for n in range(1, 7) for t in range(1, n + 2)],
    columns=["point_id", "t", "premiums", "claims", "expenses", "cv"],
)
LAPSES = pd.DataFrame({"policy_year": [1, 4], "lapse_rate": [0.12, 0.04]})
# What sets class b apart from class a, beside its curve.
CLASS_B = {
    "term_life": {"mortality_factor": 1.7, "maintenance_expense": 30, "lapse_table": LAPSES, "age_shift": 2},
    "unit_linked": {
        "mortality_factor": 0.9,
        "fund_charge": 0.01,
        "surrender_rate": 0.03,
        "interest_rate": 0.03,
        "surrender_wait": 1,
    },
    "spda": {"base_lapse": 0.08, "rate_volatility": 0.006, "maintenance_expense": 30},
    "participating": {"volatility": 0.1, "base_lapse": 0.03, "mortality_factor": 1.5},
    "gi_runoff": {"claims_factor": 1.2, "handling_expense": 0.05, "capital_ratio": 0.3},
    "cash_flows": {"claims_factor": 1.2, "capital_ratio": 0.3},
}
RISK_ADJUSTED = {"spda": "base_lapse", "gi_runoff": "claims_factor", "cash_flows": "claims_factor"}


def book_of(product):
    points = FLOWS.copy() if product == "cash_flows" else sample_book(product, 4)
    if product == "unit_linked":  # old lives, whose projections are short
        lives = {"age_at_entry": [92, 91, 93, 90], "sex": list("MFMF"), "retirement_age": 96, "duration": [0, 2, 1, 8]}
        funds = {"premium": 1000, "unit_fund": [None, 1300, 1200, 1500]}
        points = points[["point_id"]].assign(**lives, **funds)
    if product == "term_life":
        points = points.assign(policy_term=[3, 6, 5, 4], duration_mth=[0, 12, 24, -12])
    points["plan_code"] = np.where(pd.factorize(points["point_id"])[0] % 2, "b", "a")
    return points


def settings_of(product):
    steps = {"steps_per_year": 1} if product == "term_life" else {}
    margin = {f"risk_adjusted.{RISK_ADJUSTED[product]}": "times 1.1"} if product in RISK_ADJUSTED else {}
    return few_scenarios(product) | steps | margin


def margins(product):
    choices = load_assumptions(packaged_workspace().product(product)).parameters["margin"].choices
    return [margin for margin in choices if product == "term_life" or margin not in ("solvency2_2027", "solvency_uk")]


@pytest.mark.parametrize("product", CLASS_B)
def test_each_point_and_group_is_as_in_a_run_of_its_class(product, basis):
    points, settings = book_of(product), settings_of(product)
    own = {"a": {}, "b": CLASS_B[product] | {"curve": SLOPED}}
    folder = basis(*[(name, value, "plan_code=b") for name, value in own["b"].items()])
    for margin in margins(product):
        options = {"margin": margin, "group_by": "plan_code"}
        mixed = fairmark.run(product, points, assumptions=folder, overrides=settings, **options)
        by_id, groups = mixed.points.set_index("point_id"), mixed.summary.set_index("group")
        for code, values in own.items():
            alone = fairmark.run(product, points[points["plan_code"] == code], overrides=settings | values, **options)
            expected = alone.points.set_index("point_id")[MEASURES]
            assert np.allclose(by_id.loc[expected.index, MEASURES], expected, rtol=1e-9, atol=1e-7), (margin, code)
            figures = [*MEASURES, "payback_years"]
            found, wanted = (row[figures].to_numpy(float) for row in (groups.loc[code], total(alone)))
            assert np.allclose(found, wanted, rtol=1e-9, atol=1e-7, equal_nan=True), (margin, code)
        assert total(mixed)["bel"] == pytest.approx(by_id["bel"].sum())


def rich_book(product):
    """Four points that between them reach the formulas of every parameter that may be a vector."""
    points = book_of(product)
    if product != "unit_linked":
        return points
    terms = {"guaranteed_fund": [0, 2000, 1500, 0], "annuity_option": ["no", "yes", "yes", "no"]}
    return points.assign(regular_premium=[0, 100, 50, 0], **terms)


def numbers_by_point():
    for product in CLASS_B:
        assumptions = load_assumptions(packaged_workspace().product(product))
        if names := [name for name in assumptions.parameter_columns if name in assumptions.roles.by_point]:
            yield pytest.param(product, names, id=product)


@pytest.mark.parametrize(("product", "names"), list(numbers_by_point()))
@pytest.mark.parametrize("margin", ["solvency2", "risk_adjusted_basis"])
def test_columns_and_lapse_tables_that_differ_within_a_block(product, names, margin):
    points, settings = rich_book(product), settings_of(product)
    settings |= {"surrender_wait": 1, "transfer_wait": 1} if product == "unit_linked" else {}
    assumptions, numbers = load_assumptions(packaged_workspace().product(product)), pd.factorize(points["point_id"])[0]
    for name in names:
        usual = assumptions.value(name) or (20 if "money" in assumptions.parameters[name].unit else 0.02)
        points[name] = usual * (1 + numbers / 10)
    lapses = {"a": LAPSES, "b": pd.DataFrame({"policy_year": [3, 1, 9], "lapse_rate": [0.2, 0.01, 0.07]})}
    keyed = pd.concat(table.assign(plan_code=code) for code, table in lapses.items()).reset_index(drop=True)
    has_lapses = "lapse_table" in assumptions.roles.by_point
    mixed = fairmark.run(
        product, points, overrides=settings | ({"lapse_table": keyed} if has_lapses else {}), margin=margin
    )
    assert not mixed.job.classified.is_mixed
    for point in (1, 2):
        row = points[numbers == point]
        values = {name: row[name].iloc[0] for name in names}
        values |= {"lapse_table": lapses[row["plan_code"].iloc[0]]} if has_lapses else {}
        alone = fairmark.run(product, row.drop(columns=names), overrides=settings | values, margin=margin)
        assert np.allclose(mixed.points.loc[point, MEASURES].astype(float), alone.points.loc[0, MEASURES].astype(float))


@pytest.mark.parametrize("product", CLASS_B)
def test_each_point_is_its_value_in_its_own_currency_at_the_rate(product):
    points, settings = book_of(product), settings_of(product)
    settings |= {"maintenance_expense": 20} if product not in ("gi_runoff", "cash_flows") else {}
    local = fairmark.run(product, points, overrides=settings, margin="cost_of_capital").points
    points["currency"] = points["plan_code"].map({"a": "EUR", "b": "JPY"})
    with pytest.raises(InputError, match=r"several currencies \(EUR, JPY\).*exchange_rates"):
        fairmark.run(product, points, overrides=settings)
    settings["exchange_rates"] = pd.DataFrame({"currency": ["EUR", "JPY"], "rate": [1, 0.006]})
    results = fairmark.run(product, points, overrides=settings, margin="cost_of_capital")
    rates = local["plan_code"].map({"a": 1, "b": 0.006})
    assert np.allclose(results.points[MEASURES], local[MEASURES].mul(rates, axis=0), rtol=1e-9, atol=1e-7)
    assert total(results)["bel"] == pytest.approx((local["bel"] * rates).sum())


def test_the_book_diversifies_across_classes(basis):
    """Rows that give every class the same values must leave every figure as it is."""
    points, settings = book_of("gi_runoff"), {"correlation": 0.25, "margin": "cost_of_capital"}
    folder = basis(*[("curve", SLOPED, f"plan_code={code}") for code in "ab"])
    mixed = fairmark.run("gi_runoff", points, assumptions=folder, overrides=settings)
    plain = fairmark.run("gi_runoff", points, overrides=settings | {"curve": SLOPED})
    assert mixed.job.classified.is_mixed
    assert total(mixed)["mvm"] < 0.95 * total(mixed)["mvm_standalone"]
    for name in ("summary", "projection"):
        pd.testing.assert_frame_equal(mixed.tables[name], plain.tables[name], rtol=1e-9, atol=1e-6)


def test_workers_and_blocks_change_nothing(basis):
    points = sample_book("term_life", 12).assign(mortality_factor=np.linspace(0.5, 2, 12))
    folder = basis(("lapse_table", LAPSES, "sex=F"), ("curve", SLOPED, "age_at_entry=..39"))
    options = {"assumptions": folder, "overrides": {"steps_per_year": 1}}
    one, two = (fairmark.run("term_life", points, **options, **more) for more in ({}, {"workers": 2, "block_size": 2}))
    assert np.allclose(one.points[MEASURES], two.points[MEASURES], rtol=1e-11, atol=1e-8)
    assert np.allclose(one.summary[MEASURES], two.summary[MEASURES], rtol=1e-11)


@pytest.mark.parametrize("margin", ["cost_of_capital", "solvency2", "percentile", "required_return"])
def test_with_full_correlation_the_total_is_the_sum_of_classes_on_their_own_curves(basis, margin):
    folder = basis(("curve", SLOPED, "plan_code=b"), ("curve", 0.1, "plan_code=a"))
    results = fairmark.run("gi_runoff", book_of("gi_runoff"), assumptions=folder, margin=margin, group_by="plan_code")
    figures = results.summary[["bel", "mvm", "fair_value", "profit_npv"]]
    np.testing.assert_allclose(figures.iloc[-1], figures[:-1].sum(), rtol=1e-9, atol=1e-6)


def test_a_new_product_takes_classes_too(basis, workspace):
    assert cli("new", "cover", "--workspace", workspace).status == 0
    points = pd.read_csv(workspace / "model_points" / "cover.csv")
    points["plan_code"] = np.where(points.index % 2, "b", "a")
    own = {"annual_lapse_rate": 0.1, "mortality_factor": 1.6, "curve": SLOPED}
    folder = basis(*[(name, value, "plan_code=b") for name, value in own.items()])
    mixed = fairmark.run("cover", points, assumptions=folder, workspace=workspace)
    for code, values in {"a": {}, "b": own}.items():
        rows = points["plan_code"] == code
        alone = fairmark.run("cover", points[rows], overrides=values, workspace=workspace)
        np.testing.assert_allclose(mixed.points.loc[rows, MEASURES], alone.points[MEASURES], rtol=1e-9)
    assert "mortality_male (mortality.csv)" in " ".join(mixed.warnings)
