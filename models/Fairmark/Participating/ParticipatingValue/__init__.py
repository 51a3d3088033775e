# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The value of the promised benefit, with no credit for the insurer's own default.

The years' returns are independent, so the account has a closed form. Only a terminal bonus needs simulation.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def option_forward(t: int) -> "Vector":
    """The credit above the guarantee is a call on a share of the fund. This is that share's forward price."""
    return participation_rate() * (1 + forward_rate(t))


def option_strike() -> "Vector":
    """The strike of that call."""
    return participation_rate() + guaranteed_rate()


def is_option() -> "Mask":
    """Where the fund decides whether the guarantee applies."""
    return (participation_rate() > 0) & (option_strike() > 0) & (volatility() > 0)


def option_score(t: int) -> "Vector":
    """Black's d1, where there is an option."""
    moneyness = np.where(is_option(), kit.ratio(option_forward(t), option_strike()), 1)
    return kit.ratio(np.log(moneyness) + volatility() ** 2 / 2, volatility())


def option_payoff(t: int) -> "Vector":
    """Expected credit above the guarantee in year t, by Black's formula."""
    forward, strike, d1 = option_forward(t), option_strike(), option_score(t)
    call = forward * kit.normal_cdf(d1) - strike * kit.normal_cdf(d1 - volatility())
    return np.where(is_option(), call, np.maximum(forward - strike, 0))


def expected_growth(t: int) -> "Vector":
    """One plus the expected crediting rate of year t, on lognormal risk-neutral returns."""
    return np.where(t <= steps_left(), 1 + guaranteed_rate() + option_payoff(t), 1)


def account_pp(t: int) -> "Vector":
    """Expected account of a policy in force: in closed form, or as the mean over the scenarios."""
    if t == 0 or t > last_step():
        return zeros() if t else benefit_account()
    if is_simulated():
        return account_paths("risk_neutral", t).mean(axis=1)
    return account_pp(t - 1) * expected_growth(t)


def account_factor(t: int) -> "Vector":
    """Value at t of each 1 in the account of a policy in force. At maturity it is 1."""
    if t >= last_step():
        return zeros() + 1
    return np.where(t < steps_left(), year_end_factor(t + 1) * mean_growth(t + 1) / (1 + forward_rate(t + 1)), 1)


def year_end_factor(t: int) -> "Vector":
    """The same value at the end of year t, just before anyone leaves."""
    return paid_share(t) + survival_rate(t) * account_factor(t)


def bonus_pp() -> "Vector":
    """Expected terminal bonus of a policy that reaches its last year."""
    return controlled_bonus().mean(axis=1)


def maturity_price() -> "Vector":
    """Value today of 1 due at maturity."""
    return np.array([discount_factor(t) for t in range(last_step() + 1)])[steps_left()]


def bonus_weight() -> "Vector":
    """Value today of a terminal bonus of 1 on each policy that reaches its last year."""
    return sum((pols_if(t - 1) * paid_share(t) * is_maturing(t) for t in maturity_steps()), zeros()) * maturity_price()


def bonus_value() -> "Vector":
    """The part of the best estimate that is terminal bonus."""
    return bonus_weight() * bonus_pp()


def payment_weight(t: int) -> "Vector":
    """Value today, for one of today's policies, of 1 of account at the end of year t."""
    return survival(t - 1) * paid_share(t) * discount_factor(t)


def payment_steps() -> "list[int]":
    """The years in which any account of the block is paid."""
    return [t for t in range(1, last_step() + 1) if payment_weight(t).any() or t == last_step()]


def simulated_accounts() -> "Paths":
    """Value today of the accounts paid in each scenario."""
    paid = (account_paths("risk_neutral", t) * payment_weight(t)[:, None] for t in payment_steps())
    return policy_count()[:, None] * sum(paid)


def scenario_values() -> "Paths":
    """Each scenario's estimate of the liability. Where the accounts have a closed form, only the bonus varies."""
    accounts = simulated_accounts() if is_simulated() else (size() * account_factor(0))[:, None]
    return accounts + bonus_weight()[:, None] * controlled_bonus() + other_value()[:, None]


def risk_adjusted_value(t: int) -> "Vector":
    """The risk-adjusted liability for the policies, and the account, that the best estimate expects at t."""
    adjusted = on_basis("risk_adjusted")
    return pols_if(t) * adjusted.bel_pp(t) * kit.ratio(account_pp(t), adjusted.account_pp(t), otherwise=1)


def warn_no_capital() -> "Rule":
    """A margin that rests on capital is nil without it, though the contract is not free of risk."""
    return kit.Rule(
        (capital(0) > 0) | (size() == 0) | (not charges_for_capital()) | (capital_method() != "standard_formula"),
        "the standard formula finds no capital, so the margin is nil: it stresses only deaths and lapses, and neither "
        "adds to this liability. Give ages or base_lapse, or a capital_series, or use --margin risk_adjusted_basis.",
    )


def warn_file_on_both_bases() -> "Rule":
    """A file's returns do not move with the volatility."""
    file = scenario_file()
    if margin() != "risk_adjusted_basis" or file is None:
        return kit.Rule(True, "")
    return kit.Rule(
        getattr(on_basis("risk_adjusted").scenario_file(), "digest", None) != file.digest,
        "The risk-adjusted basis has the same scenario file, so its volatility adds nothing to the margin. Give it "
        "its own with --set risk_adjusted.scenario_file=FILE.",
    )


def has_closed_form() -> bool:
    """Whether the account follows, in every scenario, the rule and the returns that Black's formula assumes."""
    for t in range(1, last_step() + 1):
        returns = (1 + forward_rate(t)) * np.exp(volatility() * normal_draws("equity", t) - volatility() ** 2 / 2) - 1
        credit = np.maximum(guaranteed_rate()[:, None], participation_rate()[:, None] * returns)
        assumed = account_paths("risk_neutral", t - 1) * (1 + credit * is_covered(t)[:, None])
        if (abs(account_paths("risk_neutral", t) - assumed) > kit.ROUNDING * abs(assumed)).any():
            return False
    return True


def is_simulated() -> bool:
    """Whether the account is valued on scenarios: the user's own, or ours after an edit to the way that it grows."""
    return scenario_file() is not None or not has_closed_form()


def restated_cells() -> "dict[str, str]":
    """The cells of the closed form, each with the cell whose rule it values."""
    return dict.fromkeys(
        ("option_forward", "option_strike", "option_score", "option_payoff", "expected_growth"), "account_growth"
    )


def mean_growth(t: int) -> "Vector":
    """One plus the mean crediting rate of year t: in closed form, unless an edit has broken that."""
    if scenario_file() is None and is_simulated():
        return kit.ratio(account_pp(t), account_pp(t - 1), otherwise=1)
    return expected_growth(t)


def account_and_bonus_pp(t: int) -> "Vector":
    """Expected account of a policy at t, with the terminal bonus if that is its last year."""
    return unstressed().account_pp(t) + is_maturing(t) * unstressed().bonus_pp() if t else benefit_account()


def other_value() -> "Vector":
    """Value today of the flows that do not follow the account: expenses, commission, premiums and reinsurance."""
    steps = range(1, last_step() + 1)
    return sum((pols_exposed(t) * other_outgo_pp(t) * discount_factor(t - 1) for t in steps), zeros())


def other_outgo_pp(t: int) -> "Vector":
    """The flows of year t that do not follow the account, for one policy and valued at its start."""
    benefits_paid = paid_share(t) * account_and_bonus_pp(t)
    return outgo_on("start", t) + (closing_outgo_pp(t) - benefits_paid) * step_discount(t)


