"""An edit to a contract cell or a total reaches every result, in every product that stands on Life."""

from contextlib import contextmanager

import numpy as np
import pandas as pd
import pytest
from support import SLOPED, SLOPED_PRICES, cli

import fairmark
from fairmark.engine.live import close
from fairmark.inputs import Workspace, packaged_workspace
from fairmark.kit.feed import Feed, attach, feed

SHIPPED = packaged_workspace()
NEW = "my_cover"
LIFE = [name for name in SHIPPED.products() if SHIPPED.product(name).own_settings.get("include") == "life_core"]
BASIS = {
    "curve": SLOPED,
    "lapse_table": pd.DataFrame({"policy_year": [1, 3], "lapse_rate": [0.08, 0.04]}),
    "renewal_commission": 0.03,
    "initial_commission": 0.2,
    "acquisition_expense": 90,
    "maintenance_expense": 30,
    "expense_inflation": 0.02,
    "capital_method": "standard_formula",
    "margin": "cost_of_capital",
}
# Settings that make a product quick, or leave its lapses to the table, where it has them.
OPTIONAL = {"scenarios": 50, "dynamic_lapse": 0, "lapse_volatility": 0, "rate_volatility": 0, "surrender_wait": 0}
STRESSES = ["mortality", "longevity", "lapse_up", "lapse_down", "mass_lapse", "expense", "catastrophe"]
BENEFITS = ["death_benefit_pp", "surrender_value_pp", "maturity_benefit_pp", "annuities_pp"]


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    folder = tmp_path_factory.mktemp("life")
    assert cli("init", folder).status == cli("new", NEW, "--workspace", folder).status == 0
    return folder


@pytest.fixture(scope="module", params=[*LIFE, NEW])
def space(request, root):
    product = Workspace(root).product(request.param)
    points = pd.read_csv(product.sample_book or product.sample_points)
    if "retirement_age" in points:  # two short deferments, one with cash and one new
        points = points.head(2).assign(age_at_entry=[80, 84], retirement_age=88, duration=[3, 0], unit_fund=900.0)
        points = points.assign(premium=1000, lump_sum_fraction=[0.25, 0], annuity_in_payment=np.nan)
        points = points.drop(columns="conversion_factor", errors="ignore")
    declared = fairmark.inputs.load_assumptions(product).parameters
    overrides = BASIS | {name: value for name, value in OPTIONAL.items() if name in declared}
    live = fairmark.load(request.param, points.head(2), overrides=overrides, workspace=root)
    yield live
    close(live.model)


@contextmanager
def edited(space, names, change):
    """The space with each named cell's value passed through an expression in x."""
    sources = {name: space.cells[name].formula.source for name in names}
    for name, source in sources.items():
        args = ", ".join(space.cells[name].parameters)
        inner = "\n    ".join(source.replace(f"def {name}(", "def shipped(").splitlines())
        space.cells[name].formula = f"def {name}({args}):\n    {inner}\n    x = shipped({args})\n    return {change}"
    try:
        yield
    finally:
        for name, source in sources.items():
            space.cells[name].formula = source


@contextmanager
def scaled(space, names, factor):
    """The space with parameters multiplied, on every basis of valuation."""
    before = feed(space.model, space.name)
    assumptions = before.assumptions
    for name in names:
        for basis in ("pricing", "mortality_charge", "prudential", "risk_adjusted", "best_estimate"):
            if basis in assumptions.bases:
                moved = factor if basis not in ("pricing", "mortality_charge") else 1
                assumptions = assumptions.replace(name, before.assumptions.value(name, basis) * moved, basis)
    attach(space.model, space.name, Feed(assumptions, before.rows))
    try:
        yield
    finally:
        attach(space.model, space.name, before)


def results(space):
    """Every kind of result, today and later. The checks of a run must hold on the way."""
    assert [
        name for name in space.cells if name.startswith(("check_", "guard_")) and not np.all(space.cells[name]())
    ] == []
    names = ["bel", "mvm", "profit_signature", *(f"{stress}_capital" for stress in STRESSES)]
    names += ["statutory_reserve"] * ("statutory" in space.choices("reporting_basis"))
    names += ["embedded_value"] * ("embedded_value" in space.cells)
    return pd.DataFrame({f"{name}({t})": space.cells[name](t) + space.zeros() for name in names for t in (0, 1, 5)})


def assert_same(left, right):
    pd.testing.assert_frame_equal(left, right, rtol=1e-7, atol=1e-5, check_exact=False)


def value_of_one_more(space, cell, deaths=1.0):
    """The value of 1 more in a cell, by a plain loop over the rates of the unedited product."""
    value, in_force = np.zeros(2), space.policy_count() * 1.0
    for t in range(1, space.horizon() + 1):
        q, w, running = space.death_prob(t), space.lapse_prob(t), t <= space.steps_left()
        q = np.where(q < 1, np.minimum(q * deaths, 1), 1)
        if "is_retiring" in space.cells:
            maturing = space.is_retiring(t) * (1 - q) * (1 - w)
        else:
            maturing = (t == space.steps_left()) * (1 - q)
        at_end = {"death_benefit_pp": q, "surrender_value_pp": (1 - q) * w, "maturity_benefit_pp": maturing}
        paid = at_end[cell] * SLOPED_PRICES[t] if cell in at_end else SLOPED_PRICES[t - 1]
        value += in_force * running * paid * (-1 if cell == "premiums_pp" else 1)
        in_force = in_force * (1 - q) * (1 - w)
    return value


@pytest.mark.parametrize("cell", ["premiums_pp", "commissions_pp", "expenses_pp", *BENEFITS])
def test_an_amount_added_to_a_contract_cell_is_valued_with_and_without_stress(space, cell):
    def values():
        stressed = space.policy_count() * space.under_stress("mortality").bel_pp(0)
        return np.array([space.bel(0), stressed])

    buys_no_units = edited(space, {"premium_charge"}.intersection(space.cells), "1.0")
    with scaled(space, ["initial_commission", "renewal_commission"], 0), buys_no_units:
        before, expected = values(), [value_of_one_more(space, cell, deaths) for deaths in (1, 1.15)]
        with edited(space, [cell], "x + 7"):
            np.testing.assert_allclose(values() - before, 7 * np.array(expected), rtol=1e-6, atol=1e-6)
            assert np.all(space.check_bel_rolls_forward())


@pytest.mark.parametrize(
    ("cell", "parameters"),
    [
        ("mort_rate", ["mortality_factor"]),
        ("lapse_rate", ["lapse_factor"]),
        ("expenses_pp", ["expense_factor"]),
        ("expenses", ["expense_factor"]),
        ("commissions_pp", ["initial_commission", "renewal_commission", "commission"]),
        ("commissions", ["initial_commission", "renewal_commission", "commission"]),
    ],
)
def test_an_edit_gives_what_the_same_change_gives_as_a_parameter(space, cell, parameters):
    with scaled(space, [name for name in parameters if name in feed(space.model, space.name).assumptions], 0.8):
        expected = results(space)
    with edited(space, [cell], "x * 0.8"):
        assert_same(results(space), expected)


@pytest.mark.parametrize(("total", "cells"), [("premiums", ["premiums_pp"]), ("claims", BENEFITS)])
def test_an_edit_to_a_total_gives_what_it_gives_on_each_policy(space, total, cells):
    with scaled(space, ["initial_commission", "renewal_commission"], 0):
        before = results(space)
        with edited(space, cells, "x * 1.25"):
            expected = results(space)
        with edited(space, [total], "x * 1.25"):
            assert_same(results(space), expected)
    assert total == "premiums" or (expected["bel(0)"] > before["bel(0)"]).all()


def test_a_cost_for_each_death_written_into_a_total_is_stressed(space):
    with edited(space, ["death_benefit_pp"], "x + 500"):
        expected = results(space)
    with edited(space, ["claims"], "x + 500 * pols_death(t)"):
        assert_same(results(space).filter(regex="bel|mortality|catas"), expected.filter(regex="bel|mortality|catas"))


def test_net_income_is_premiums_less_outgo(space):
    for t in (1, 4):
        parts = space.premiums(t) - space.claims(t) - space.expenses(t) - space.commissions(t)
        np.testing.assert_allclose([space.net_cf(t), -space.liability_cf(t)], [parts, parts])
    np.testing.assert_array_equal(space.age(3), space.age() + 2)
