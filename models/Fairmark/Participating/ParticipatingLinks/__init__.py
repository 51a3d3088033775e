# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""How the contract's cells follow the account, so that the paths and the closed forms keep up with any edit.

The variant "no_account" has no account, bonus or top-up, and so shows what is paid regardless of them. The variant
"large_account" has ten times as much of each.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def account_multiple() -> float:
    """The multiple of the account, the terminal bonus and the top-up on death that this variant holds."""
    return 0.0 if "no_account" in variants() else 10.0 if "large_account" in variants() else 1.0


def has_fixed_amounts() -> bool:
    """Whether an edit has put a fixed amount into a benefit, or has made a year's opening flows follow the account."""
    bare = variant("no_account")
    return not all(
        kit.agree([bare.outgo_on(event, t)], [outgo_on(event, t) * (event == "start")], scale=account_pp(t)).all()
        for event in ("start", *outcomes())
        for t in (1, last_step())
    )


def fixed_outgo_pp(event: str, t: int) -> "Vector":
    """The part of the outgo on an event of year t that is paid whatever the account."""
    return variant("no_account").outgo_on(event, t) * is_covered(t)


def linked_share(event: str, t: int) -> "Vector":
    """What an outcome of year t costs for each 1 of account, bonus and top-up, net of reinsurance."""
    linked = outgo_on(event, t) - fixed_outgo_pp(event, t) if has_fixed_amounts() else outgo_on(event, t)
    earned = account_and_bonus_pp(t) + death_top_up_pp(t) if event == "death" else account_and_bonus_pp(t)
    return kit.ratio(linked, earned * carry(t)) * is_covered(t)


def opening_share(t: int) -> "Vector":
    """What is paid at the start of year t for each 1 of account, such as a commission on it."""
    return kit.ratio(outgo_on("start", t) - fixed_outgo_pp("start", t), account_pp(t - 1) * carry(t - 1))


def paid_share(t: int) -> "Vector":
    """The share of the accounts paid out at the end of year t, net of reinsurance: on any exit, or all at maturity."""
    if not 0 < t <= last_step():
        return zeros()
    return sum((outcome_prob(event, t) * contract().linked_share(event, t) for event in outcomes()), zeros())


def warn_time_value_left_out() -> "Rule":
    """A contract cell sees the expected account, so a floor or a cap written there has only its intrinsic value."""
    lines = "maturity_benefit_pp", "surrender_value_pp", "outgo_on:start", "outgo_on:death", "outgo_on:survival"
    bare, large, is_straight = variant("no_account"), variant("large_account"), zeros() == 0
    for line in lines:
        for t in (1, last_step()):
            fixed = kit.line(bare, line, t)
            straight = [fixed, large.account_multiple() * (kit.line(_space, line, t) - fixed)]
            is_straight = is_straight & (
                kit.agree([kit.line(large, line, t)], straight, account_pp(t)) | ~is_covered(t)
            )
    message = (
        "an edited cash flow does not follow the account in a straight line. It is valued on the expected account, "
        "which leaves out the time value of a floor or a cap. To value one in each scenario, edit account_growth, "
        "bonus_paths or least_death_benefit_pp."
    )
    return kit.Rule(is_straight | (liability_sd(0) == 0), message)


def extreme_scenarios(t: int) -> "Whole":
    """The scenarios with the worst and the best return in year t, where any floor or cap on the credit must show."""
    return np.array([normal_draws("equity", t).argmin(), normal_draws("equity", t).argmax()])


def is_fund_lognormal() -> bool:
    """Whether the fund has the lognormal returns that average the forward rates, and not those of a file or an edit."""
    for t in range(1, last_step() + 1):
        spread = (zeros() + step_volatility(t))[:, None]
        shock = np.exp(spread * normal_draws("equity", t)[extreme_scenarios(t)] - spread**2 / 2)
        growth = fund_growth("risk_neutral", t)[..., extreme_scenarios(t)]
        if not (kit.agree([growth], [forward_growth(t)[:, None] * shock]).all(axis=1) | ~is_covered(t)).all():
            return False
    return scenario_file() is None


def has_closed_form() -> "Mask":
    """Whether the account follows the rule and the returns that Black's formula assumes.

    It is tried on the first 200 scenarios, and on those with the most extreme returns and accounts.
    """
    final, holds = account_paths("risk_neutral", last_step()), zeros() == 0
    usual = [*range(min(200, scenario_count())), *final.argmin(axis=1), *final.argmax(axis=1)]
    for t in range(1, last_step() + 1):
        tried, spread = np.union1d(usual, extreme_scenarios(t)), (zeros() + step_volatility(t))[:, None]
        shock = np.exp(spread * normal_draws("equity", t)[tried] - spread**2 / 2)
        shared = option_forward(t)[:, None] * shock - participation_rate()[:, None]
        opening = account_paths("risk_neutral", t - 1)[:, tried] + premium_credited_pp(t)[:, None]
        assumed = opening * (1 + np.maximum(guaranteed_rate()[:, None], shared))
        holds = holds & (
            kit.agree([account_paths("risk_neutral", t)[:, tried]], [assumed]).all(axis=1) | ~is_covered(t)
        )
    return holds


def is_simulated() -> "Mask":
    """Whether the account is valued on scenarios: the user's own, or ours after an edit to the way that it grows."""
    best = kit.home(_space)
    if scenario_file() is not None:
        return zeros() == 0
    if best.scenario_file() is None and best.volatility() > 0:
        return ~best.has_closed_form()
    return ~unstressed().has_closed_form()


def restated_cells() -> "dict[str, str]":
    """The cells that only work out what another states, each with the cell to edit."""
    closed_form = "option_forward", "option_strike", "option_score", "option_payoff", "is_option", "expected_growth"
    means = "account_pp", "mean_growth", "account_factor", "year_end_factor", "expected_deficit", "simulated_accounts"
    bonus = "bonus_pp", "bonus_value", "bonus_weight", "bonus_factor", "controlled_bonus"
    restating = {
        "account_growth": (*closed_form, *means, "growth_variance", "factor_variance", "account_slope"),
        "fund_return": ("fund_growth", "fund_index", "asset_paths", "assets_pp", "premium_assets", "step_volatility"),
        "bonus_paths": (*bonus, "deficit_paths", "final_deficit", "restarted_surplus"),
        "least_death_benefit_pp": ("death_top_up_paths", "death_top_up_pp", "death_guarantee"),
        "maturity_benefit_pp": ("account_and_bonus_pp",),
        "surrender_value_pp": ("paid_share", "linked_share", "payment_weight"),
        "return_to_date": ("growth_to_date",),
        "lapse_rate": ("survival", "outcome_prob"),
        "discount_factor": ("policy_discount", "forward_growth", "maturity_price"),
    }
    return {cell: source for source, cells in restating.items() for cell in cells}


