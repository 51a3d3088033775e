"""The annuity's optional terms and its dates, against closed forms and a plain loop."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from dateutil.relativedelta import relativedelta
from spda_loop import loop_value, price
from stochastic import MORTALITY, live, warned
from support import SLOPED, cli, doubts, total, write_formula

import fairmark

TODAY = date(2026, 6, 30)
TERMS = {"shock_lapse": 0.3, "charge_deterrence": 12, "free_withdrawal": 0.05, "initial_commission": 0.04}
TERMS |= {"acquisition_expense": 2, "maintenance_expense": 0.4, "expense_inflation": 0.03}
BASIS = MORTALITY | TERMS | {"curve": SLOPED, "curve_interpolation": "log_linear"}
BASIS |= {"lapse_table": pd.DataFrame({"policy_year": [1, 3], "lapse_rate": [0.02, 0.07]})}
CERTAIN = {"rate_volatility": 0, "central_lapses": True, "scenarios": 2}
PLAIN = {"point_id": "a", "account_value": 100, "term": 6, "guaranteed_rate": 0.01, "spread": 0.01}
FULL = PLAIN | {"term": 8, "policy_count": 3, "duration": 1, "age": 70, "sex": "M", "surrender_scale": "five_year"}
FULL |= {"declared_rate": 0.015, "declared_years": 4, "mva_reference_rate": 0.02, "withdrawal_rate": 0.08}
FULL |= {"reinsured_share": 0.3}


def random_points(rows, seed):
    """Points that each have some of the terms."""
    rng = np.random.default_rng(seed)
    for row in range(rows):
        point = PLAIN | {"point_id": row, "term": int(rng.integers(1, 10)), "policy_count": rng.integers(1, 9)}
        point |= {"age": int(rng.integers(50, 85)), "sex": rng.choice(["M", "F"]), "spread": rng.uniform(0, 0.02)}
        declared = {"declared_rate": rng.uniform(0.01, 0.05), "declared_years": int(rng.integers(point["term"])) + 1}
        options = [
            declared,
            declared | {"mva_reference_rate": rng.uniform(0, 0.05)},
            {"withdrawal_rate": rng.uniform(0, 0.12)},
            {"reinsured_share": rng.uniform()},
        ]
        for option in options:
            point |= option if rng.random() < 0.5 else {}
        yield point | {"surrender_scale": rng.choice(["five_year", "seven_year"])}


def frame(*points):
    """A book of points, of which some may leave out a column that cannot be blank."""
    book = pd.DataFrame(points)
    if "duration_mth" in book:
        book["duration_mth"] = book["duration_mth"].fillna(12 * book.pop("duration") if "duration" in book else 0)
    return book.fillna({"reinsured_share": 0})


def test_every_term_together_between_anniversaries_matches_the_loop():
    months = np.append([0, 0, 12, 24], np.random.default_rng(0).integers(0, 100, 146))
    points = [point | {"duration_mth": n} for point, n in zip(random_points(150, 1), months, strict=True)]
    improving = {"improvement_male": 0.02, "improvement_female": 0.02, "mortality_base_year": 2020}
    overrides = BASIS | CERTAIN | improving | {"valuation_date": "2026-06-30"}
    values = fairmark.run("spda", frame(*points), overrides=overrides).points

    def expected(**changes):
        return [loop_value(p | changes, TERMS | {"improvement": 0.02}, p["duration_mth"] / 12) for p in points]

    np.testing.assert_allclose(values[["bel", "intrinsic_value"]].T, [expected()] * 2, rtol=1e-10)
    np.testing.assert_allclose(values["bel_gross"], expected(reinsured_share=0), rtol=1e-10)
    np.testing.assert_allclose(values["bel"], values["bel_gross"] - values["bel_ceded"])


def test_random_dates_are_valued_from_today_to_the_true_expiry():
    rng, points, expected = np.random.default_rng(2), list(random_points(200, 3)), []
    for point in points:
        issued = TODAY - timedelta(int(rng.integers(0, 3000)))
        born, past = issued - timedelta(int(rng.integers(18_000, 28_000))), relativedelta(TODAY, issued)
        point |= {"issue_date": issued, "date_of_birth": born, "age": relativedelta(issued, born).years + past.years}
        expected.append(loop_value(point, TERMS, past.years + past.months / 12 + past.days / 372))
    overrides = BASIS | CERTAIN | {"valuation_date": "2026-06-30"}
    values = fairmark.evaluate("spda", frame(*points).drop(columns="age"), overrides=overrides)
    np.testing.assert_allclose(values["bel(0)"], expected, rtol=4e-4)  # the loop's months all have 31 days


def test_a_year_that_is_nearly_over_is_discounted_on_the_curve_itself_and_bears_its_part_of_the_margin():
    months = np.array([11, 9, 3])
    book = frame(*(PLAIN | {"point_id": n, "term": 1, "guaranteed_rate": 0.04, "duration_mth": n} for n in months))
    values = fairmark.run("spda", book, overrides=CERTAIN | {"expense_rate": 0}, margin="required_return").points
    years = 1 - months / 12
    spots = np.interp(years, [0.25, 1], [0.0249, 0.0273])
    np.testing.assert_allclose(values["bel"], 100 * (1.04 / (1 + spots)) ** years)
    np.testing.assert_allclose(values["mvm"], values["bel"] * 0.2 * 0.08 * years, rtol=0.03)


def scenario_inputs(overrides):
    """The discount factors, bond prices and lapse draws of a run, for the loop."""
    with live("spda", frame(FULL), **overrides) as space:
        logs = np.log([space.path_discount(t) for t in range(10)])
        bonds = {(n, t): space.bond_price(n, t) for n in range(1, 4) for t in range(1, 4)}
        draws = [(abs(space.normal_draws("lapse multiple", t)), space.normal_draws("lapse noise", t)) for t in range(9)]

    def prices(years):
        return np.exp(logs[int(years)] + years % 1 * (logs[int(years) + 1] - logs[int(years)]))

    return {"prices": prices, "bond": lambda n, t: bonds[n, t], "draws": draws[1:]}


def test_scenarios_and_their_stresses_match_the_loop_path_by_path():
    overrides = BASIS | {"scenarios": 200, "rate_volatility": 0.02, "capital_method": "standard_formula"}
    dated = {name: value for name, value in FULL.items() if name not in ("mva_reference_rate", "duration")}
    book, inputs = frame(FULL, dated | {"point_id": "b", "duration_mth": 19}), scenario_inputs(overrides)
    with live("spda", book, **overrides) as space:
        for row, (point, years) in enumerate([(FULL, 1), (dated, 19 / 12)]):
            paths = loop_value(point, TERMS, years, **inputs)
            np.testing.assert_allclose(space.scenario_values()[row], paths)
            assert space.bel(0)[row] == pytest.approx(paths.mean(), rel=1e-12)
            for stress, change in [("lapse_up", {"lapses": 1.5}), ("longevity", {"deaths": 0.8})]:
                stressed = loop_value(point, TERMS, years, **inputs, **change).mean()
                assert 3 * space.under_stress(stress).bel_pp(0)[row] == pytest.approx(stressed, rel=1e-12)


def test_a_floor_in_the_benefits_is_valued_in_each_scenario(workspace):
    for name, amount in [
        ("death_benefit_pp", "account_pp(t)"),
        ("surrender_value_pp", "account_pp(t) * surrender_share(t)"),
        ("maturity_benefit_pp", "account_pp(t)"),
    ]:
        write_formula(workspace, "SPDA", f'def {name}(t: int) -> "Vector":\n    return np.maximum({amount}, 110)')
    point, overrides = FULL | {"withdrawal_rate": 0}, BASIS | {"scenarios": 200, "rate_volatility": 0.02}
    inputs = scenario_inputs(overrides)
    results = fairmark.run("spda", frame(point, point | {"point_id": "b"}), overrides=overrides, workspace=workspace)
    row, paths = results.points.iloc[0], loop_value(point, TERMS, 1, floor=110, **inputs)
    assert row["bel"] == pytest.approx(paths.mean())
    assert row["intrinsic_value"] == pytest.approx(loop_value(point, TERMS, 1, floor=110))
    assert row["profit_npv"] == pytest.approx(300 - paths.mean())
    forward = loop_value(point, TERMS, 1, floor=110, draws=inputs["draws"])
    assert row["opening_capital_forward_path"] == pytest.approx(np.quantile(forward, 0.995) - forward.mean())


def test_an_adjustment_at_the_declared_rate_takes_away_the_risk_of_lapses():
    bond = PLAIN | {"declared_rate": 0.03, "declared_years": 6, "mva_reference_rate": 0.03}
    book = frame(
        bond, bond | {"point_id": "b", "duration_mth": 5}, bond | {"point_id": "c", "mva_reference_rate": None}
    )
    overrides = {"curve": SLOPED, "curve_interpolation": "log_linear", "expense_rate": 0, "scenarios": 2000}
    values = fairmark.run("spda", book, overrides=overrides | {"base_lapse": 0.2}).points
    years = np.array([6, 6 - 5 / 12])
    np.testing.assert_allclose(values["intrinsic_value"][:2], 100 * 1.03**years * price(years))
    assert (abs(values["time_value"][:2]) < 3 * values["bel_se"][:2] + 0.01).all()
    np.testing.assert_allclose(values["mvm"][:2], 0, atol=1e-10)
    assert values["mvm"][2] > 0.1


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ({"base_lapse": 0.01}, "lifts their mean"),
        ({"base_lapse": 0, "dynamic_lapse": 0}, "no lapses are assumed"),
        ({"base_lapse": 0, "dynamic_lapse": 0, "lapse_volatility": 0}, None),
    ],
)
def test_the_floor_on_lapses_is_warned_of_where_it_moves_their_mean(overrides, words):
    results = fairmark.run("spda", frame(PLAIN), overrides=overrides | {"scenarios": 2000})
    assert warned(results, words) if words else doubts(results) == []
    assert results.projection["surrenders"].any() == (overrides["base_lapse"] > 0)


def test_terms_that_do_nothing_are_warned_of():
    over = PLAIN | {"declared_rate": 0.03, "declared_years": 0}
    low = PLAIN | {"point_id": "b", "declared_rate": 0, "declared_years": 2}
    results = fairmark.run("spda", frame(over, low), overrides=CERTAIN | {"shock_lapse": 0.2})
    assert all(warned(results, words) for words in ("are not used", "below guaranteed_rate", "do nothing"))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"declared_rate": 0.03}, "declared_years: a value is needed with a declared_rate"),
        ({"declared_years": 2}, "declared_rate: a value is needed for the declared_years"),
        ({"declared_rate": 0.03, "declared_years": 7}, "declared_years: 7 is more than the term"),
        ({"mva_reference_rate": 0.03}, "mva_reference_rate: 0.03 adjusts surrenders in a declared period"),
        ({"withdrawal_rate": 1}, "withdrawal_rate: 1 would leave no account"),
        ({"reinsurance_premium_pp": 1}, "reinsurance_premium_pp: 1 is paid with each regular premium"),
    ],
)
def test_terms_with_no_meaning_are_refused(changes, message):
    with pytest.raises(fairmark.InputError, match=f"point a.*{message}"):
        fairmark.run("spda", frame(PLAIN | changes), overrides=CERTAIN)


def test_monthly_steps_are_refused():
    with pytest.raises(fairmark.InputError, match="steps_per_year"):
        fairmark.run("spda", overrides={"steps_per_year": 12})


def test_terms_may_differ_by_point():
    own = {"lapse_factor": [0.5, 1.2], "expense_factor": [2, 1], "shock_lapse": [0.1, 0.4], "free_withdrawal": [0, 0.1]}
    own |= {"lapse_volatility": [0, 0.02], "charge_deterrence": [0, 3], "expense_rate": [0, 0.01]}
    overrides = BASIS | {"scenarios": 50}
    mixed = fairmark.run("spda", frame(FULL, FULL | {"point_id": "b"}).assign(**own), overrides=overrides).points
    alone = fairmark.run("spda", frame(FULL), overrides=overrides | {name: pair[1] for name, pair in own.items()})
    assert mixed.loc[1, ["bel", "mvm"]].tolist() == pytest.approx(total(alone)[["bel", "mvm"]].tolist())
    assert mixed["bel"][0] != pytest.approx(mixed["bel"][1])


def test_explain_traces_each_term(tmp_path):
    frame(FULL).to_csv(tmp_path / "full.csv", index=False)
    settings = [f"--set={name}={value}" for name, value in (TERMS | {"scenarios": 4}).items()]
    done = cli("explain", "spda", tmp_path / "full.csv", *settings, "--json")
    names = ["declared_rate", "market_value_factor", "withdrawal_rate", "free_withdrawal", "shock_lapse"]
    assert [name for name in [*names, "charge_deterrence", "reinsured_share"] if f"{name}(" not in done.out] == []
