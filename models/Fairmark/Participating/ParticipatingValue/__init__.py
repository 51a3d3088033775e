# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The value of the promised benefit, with no credit for the insurer's own default.

The years' returns are independent, so the account has a closed form. Only a terminal bonus and a sum assured
need simulation. A factor at t is as on the policy's own date t.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def option_forward(t: int) -> "Vector":
    """Forward price of the share of the fund on which year t's credit above the guarantee is a call."""
    return participation_rate() * growth_to_date(t) * forward_growth(t)


def option_strike() -> "Vector":
    """The strike of the call that gives the credit above the guarantee."""
    return participation_rate() + guaranteed_rate()


def is_option() -> "Mask":
    """Where the fund decides whether the guarantee applies."""
    return (participation_rate() > 0) & (option_strike() > 0) & (volatility() > 0)


def option_score(t: int) -> "Vector":
    """Black's d1, where there is an option."""
    moneyness = np.where(is_option(), kit.ratio(option_forward(t), option_strike()), 1)
    return kit.ratio(np.log(moneyness) + step_volatility(t) ** 2 / 2, step_volatility(t))


def option_payoff(t: int) -> "Vector":
    """Expected credit above the guarantee in year t, by Black's formula."""
    forward, strike, d1 = option_forward(t), option_strike(), option_score(t)
    call = forward * kit.normal_cdf(d1) - strike * kit.normal_cdf(d1 - step_volatility(t))
    return np.where(is_option(), call, np.maximum(forward - strike, 0))


def expected_growth(t: int) -> "Vector":
    """One plus the expected crediting rate of year t, on lognormal risk-neutral returns."""
    return np.where(t <= steps_left(), 1 + guaranteed_rate() + option_payoff(t), 1)


def account_pp(t: int) -> "Vector":
    """Expected account of a policy in force at t: in closed form, or as the mean over the scenarios."""
    if not is_unstressed():
        return unstressed().account_pp(t) * account_multiple()
    if t == 0 or t > last_step():
        return zeros() if t else benefit_account()
    closed_form = (account_pp(t - 1) + premium_credited_pp(t)) * expected_growth(t)
    if not is_simulated().any():
        return closed_form
    return np.where(is_simulated(), account_paths("risk_neutral", t).mean(axis=1), closed_form)


def mean_growth(t: int) -> "Vector":
    """One plus the rate at which the expected account grows in year t."""
    if not is_simulated().any():
        return unstressed().expected_growth(t)
    return kit.ratio(account_pp(t), account_pp(t - 1) + premium_credited_pp(t), otherwise=1)


def account_factor(t: int) -> "Vector":
    """Value at t of each 1 in the account of a policy in force. At maturity it is 1. It rests on no scenario file."""
    if t >= last_step():
        return zeros() + 1
    growth = mean_growth(t + 1) if scenario_file() is None else expected_growth(t + 1)
    return np.where(t < steps_left(), year_end_factor(t + 1) * growth / forward_growth(t + 1), 1)


def year_end_factor(t: int) -> "Vector":
    """Value of each 1 in the account at the end of year t, just before anyone leaves."""
    return paid_share(t) + survival_rate(t) * account_factor(t)


def bonus_pp() -> "Vector":
    """Expected terminal bonus of a policy that reaches its last year."""
    return controlled_bonus().mean(axis=1) if is_unstressed() else unstressed().bonus_pp() * account_multiple()


def account_and_bonus_pp(t: int) -> "Vector":
    """Expected account of a policy at t, with the terminal bonus if that is its last year."""
    return account_pp(t) + is_maturing(t) * bonus_pp()


def maturity_price() -> "Vector":
    """Value today of 1 due at maturity."""
    return sum((policy_discount(t) * is_maturing(t) for t in maturity_steps()), zeros())


def bonus_factor(t: int) -> "Vector":
    """Value at t, for a policy in force, of a terminal bonus of 1."""
    if t >= last_step():
        return zeros()
    later = np.where(is_maturing(t + 1), paid_share(t + 1), survival_rate(t + 1) * bonus_factor(t + 1))
    return later / unstressed().forward_growth(t + 1)


def bonus_weight() -> "Vector":
    """Value today of a terminal bonus of 1 on each policy that reaches its last year."""
    return sum((pols_if(t - 1) * paid_share(t) * is_maturing(t) for t in maturity_steps()), zeros()) * maturity_price()


def bonus_value() -> "Vector":
    """The part of the best estimate that is terminal bonus."""
    return bonus_weight() * bonus_pp()


def payment_weight(t: int) -> "Vector":
    """Value today, for one of today's policies, of 1 of account at the end of year t."""
    return survival(t - 1) * paid_share(t) * policy_discount(t)


def payment_steps() -> "list[int]":
    """The years in which any account of the block is paid."""
    return [t for t in range(1, last_step() + 1) if payment_weight(t).any() or t == last_step()]


def simulated_accounts() -> "Paths":
    """Value today of the accounts paid in each scenario."""
    paid = (account_paths("risk_neutral", t) * payment_weight(t)[:, None] for t in payment_steps())
    return policy_count()[:, None] * sum(paid)


def account_values() -> "Paths":
    """Each scenario's estimate of the value of the accounts paid. With a closed form, they all give that."""
    expected = policy_count() * sum((account_pp(t) * payment_weight(t) for t in payment_steps()), zeros())
    if not is_simulated().any():
        return expected[:, None]
    return np.where(is_simulated()[:, None], simulated_accounts(), expected[:, None])


def other_value_pp(t: int) -> "Vector":
    """Value at t of one policy's flows that do not follow the account, such as premiums and expenses."""
    if t >= last_step():
        return zeros()
    step = t + 1
    benefits_paid = paid_share(step) * account_and_bonus_pp(step) + top_up_share(step) * death_top_up_pp(step)
    later = closing_outgo_pp(step) - benefits_paid * carry(step) + survival_rate(step) * other_value_pp(step)
    return outgo_on("start", step) + later * step_discount(step)


def scenario_values() -> "Paths":
    """Each scenario's estimate of the liability. Only the parts with no closed form vary."""
    certain = (policy_count() * other_value_pp(0))[:, None]
    return account_values() + certain + bonus_weight()[:, None] * controlled_bonus() + death_guarantee_values()


