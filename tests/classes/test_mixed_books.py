"""A mixed file gives each point what it gets in a run of its own class, which knows nothing of classes."""

import numpy as np
import pandas as pd
import pytest
from support import SLOPED, few_scenarios, sample_book, total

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
    "unit_linked": {"mortality_factor": 0.9, "fund_charge": 0.01, "surrender_rate": 0.03, "interest_rate": 0.03},
    "spda": {"base_lapse": 0.08, "rate_volatility": 0.006, "maintenance_expense": 30},
    "participating": {"volatility": 0.1, "base_lapse": 0.03, "mortality_factor": 1.5},
    "gi_runoff": {"claims_factor": 1.2, "handling_expense": 0.05, "capital_ratio": 0.3},
    "cash_flows": {"claims_factor": 1.2, "capital_ratio": 0.3},
}
RISK_ADJUSTED = {"spda": "base_lapse", "gi_runoff": "claims_factor", "cash_flows": "claims_factor"}


def book_of(product):
    points = FLOWS.copy() if product == "cash_flows" else sample_book(product, 4)
    points["plan_code"] = np.where(pd.factorize(points["point_id"])[0] % 2, "b", "a")
    return points


def settings_of(product):
    steps = {"steps_per_year": 1} if product == "term_life" else {}
    margin = {f"risk_adjusted.{RISK_ADJUSTED[product]}": "times 1.1"} if product in RISK_ADJUSTED else {}
    return few_scenarios(product) | steps | margin


def write_basis(folder, rows):
    """A folder whose parameters.csv has these rows of name, value and where. A table is written beside it."""
    for number, (name, value, where) in enumerate(rows):
        if isinstance(value, pd.DataFrame):
            value.to_csv(folder / f"table{number}.csv", index=False)
            rows[number] = name, f"table{number}.csv", where
    pd.DataFrame(rows, columns=["name", "value", "where"]).to_csv(folder / "parameters.csv", index=False)
    return folder


def margins(product):
    choices = load_assumptions(packaged_workspace().product(product)).parameters["margin"].choices
    return [margin for margin in choices if product == "term_life" or margin not in ("solvency2_2027", "solvency_uk")]


@pytest.mark.parametrize("product", CLASS_B)
def test_each_point_and_group_is_as_in_a_run_of_its_class(product, tmp_path):
    points, settings = book_of(product), settings_of(product)
    own = {"a": {}, "b": CLASS_B[product] | {"curve": SLOPED}}
    basis = write_basis(tmp_path, [(name, value, "plan_code=b") for name, value in own["b"].items()])
    for margin in margins(product):
        options = {"margin": margin, "group_by": "plan_code"}
        mixed = fairmark.run(product, points, assumptions=basis, overrides=settings, **options)
        by_id, groups = mixed.points.set_index("point_id"), mixed.summary.set_index("group")
        for code, values in own.items():
            alone = fairmark.run(product, points[points["plan_code"] == code], overrides=settings | values, **options)
            expected = alone.points.set_index("point_id")[MEASURES]
            assert np.allclose(by_id.loc[expected.index, MEASURES], expected, rtol=1e-9, atol=1e-7), (margin, code)
            figures = [*MEASURES, "payback_years"]
            found, wanted = (row[figures].to_numpy(float) for row in (groups.loc[code], total(alone)))
            assert np.allclose(found, wanted, rtol=1e-9, atol=1e-7, equal_nan=True), (margin, code)
        assert total(mixed)["bel"] == pytest.approx(by_id["bel"].sum())


def numbers_by_point():
    for product in CLASS_B:
        assumptions = load_assumptions(packaged_workspace().product(product))
        yield product, [name for name in assumptions.parameter_columns if name in assumptions.roles.by_point]


@pytest.mark.parametrize(("product", "names"), list(numbers_by_point()))
@pytest.mark.parametrize("margin", ["solvency2", "risk_adjusted_basis"])
def test_columns_that_formulas_take_as_vectors(product, names, margin):
    points, settings = book_of(product), settings_of(product)
    assumptions, numbers = load_assumptions(packaged_workspace().product(product)), pd.factorize(points["point_id"])[0]
    for name in names:
        usual = assumptions.value(name) or (20 if "money" in assumptions.parameters[name].unit else 0.02)
        points[name] = usual * (1 + numbers / 10)
    mixed = fairmark.run(product, points, overrides=settings, margin=margin)
    assert not mixed.job.classified.is_mixed
    for point in (1, numbers.max()):
        row = points[numbers == point]
        values = {name: row[name].iloc[0] for name in names}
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


def test_the_book_diversifies_across_classes(tmp_path):
    """Rows that give every class the same values must leave every figure as it is."""
    points, settings = book_of("gi_runoff"), {"correlation": 0.25, "margin": "cost_of_capital"}
    basis = write_basis(tmp_path, [("curve", SLOPED, f"plan_code={code}") for code in "ab"])
    mixed = fairmark.run("gi_runoff", points, assumptions=basis, overrides=settings)
    plain = fairmark.run("gi_runoff", points, overrides=settings | {"curve": SLOPED})
    assert mixed.job.classified.is_mixed
    assert total(mixed)["mvm"] < 0.95 * total(mixed)["mvm_standalone"]
    for name in ("summary", "projection"):
        pd.testing.assert_frame_equal(mixed.tables[name], plain.tables[name], rtol=1e-9, atol=1e-6)


def test_workers_and_blocks_change_nothing(tmp_path):
    points = sample_book("term_life", 12).assign(mortality_factor=np.linspace(0.5, 2, 12))
    basis = write_basis(tmp_path, [("lapse_table", LAPSES, "sex=F"), ("curve", SLOPED, "age_at_entry=..39")])
    options = {"assumptions": basis, "overrides": {"steps_per_year": 1}}
    one, two = (fairmark.run("term_life", points, **options, **more) for more in ({}, {"workers": 2, "block_size": 2}))
    assert np.allclose(one.points[MEASURES], two.points[MEASURES], rtol=1e-11, atol=1e-8)
    assert np.allclose(one.summary[MEASURES], two.summary[MEASURES], rtol=1e-11)
