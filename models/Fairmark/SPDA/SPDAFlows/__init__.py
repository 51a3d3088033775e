# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The expected cash flows: the policies to which an amount is paid, times its mean over the scenarios.

Each scenario is weighted by its discount factor over the curve's, so that discounting an expected amount on the curve
gives its market value.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def scenario_weights(t: int) -> "Draws":
    """The weight of each scenario in the expectation of an amount due at t."""
    return path_discount(t) / discount_factor(t) / scenario_count()


def point_weights(t: int) -> "Paths":
    """The weight of each scenario in the expectation of an amount due on the point's own date t."""
    if t == 0 or not has_short_step():
        return scenario_weights(t)[None, :]
    return scenario_weights(t) * ((1 + one_year_rate(t - 1)) / (1 + forward_rate(t))) ** step_elapsed()[:, None]


def expected_policies(group: str, t: int) -> "Vector":
    """The expected amount in step t, for each policy of today, if every policy of a group is paid 1."""
    return np.einsum("ps,ps->p", policy_paths(group, t), point_weights(t - 1 if group == "start" else t))


def expected_amount(line: str, group: str, t: int) -> "Vector":
    """The expected amount in step t, for each policy of today, if every policy of a group is paid the named cell."""
    amount, best = kit.line(along("simulated"), line, t), unstressed()
    if np.ndim(amount) < 2:
        return amount * best.expected_policies(group, t) if np.any(amount) else zeros()
    return np.einsum(
        "ps,sp,ps->p", best.policy_paths(group, t), amount, point_weights(t - 1 if group == "start" else t)
    )


def expected_lapse_prob(t: int) -> "Vector":
    """Chance that a survivor of step t surrenders at its end, with each scenario weighted by its accounts."""
    if not 0 < t <= last_step():
        return zeros()
    by_account = kit.ratio(expected_amount("credited_pp", "lapse", t), expected_amount("credited_pp", "end", t))
    if account_value().all():
        return by_account
    return np.where(
        account_value() > 0, by_account, kit.ratio(expected_policies("lapse", t), expected_policies("end", t))
    )


def group_size(group: str, t: int) -> "Vector":
    """The policies expected in a group in step t, before that step's deaths."""
    share = {"lapse": lapse_prob(t), "survival": 1 - lapse_prob(t)}[group] if group in outcomes() else 1
    return pols_exposed(t) * share


def average_pp(line: str, group: str, t: int) -> "Vector":
    """What the named contract cell pays a policy of a group in step t: its mean over the scenarios, or along a path."""
    if path_name():
        return kit.line(contract(), line, t)
    if not 0 < t <= last_step():
        return zeros()
    return kit.ratio(policy_count() * contract().expected_amount(line, group, t), unstressed().group_size(group, t))


def premiums(t: int) -> "Vector":
    """Premiums received at the start of step t."""
    return pols_exposed(t) * average_pp("premiums_pp", "start", t)


def commissions(t: int) -> "Vector":
    """Commission paid at the start of step t."""
    return pols_exposed(t) * average_pp("commissions_pp", "start", t)


def annuities(t: int) -> "Vector":
    """Annuities paid at the start of step t."""
    return pols_exposed(t) * average_pp("annuities_pp", "start", t)


def average_expenses_pp(t: int) -> "Vector":
    """The mean expenses of a policy on risk in step t, at its start and at its end."""
    return average_pp("early_expenses_pp", "start", t) + average_pp("late_expenses_pp", "end", t)


def expenses(t: int) -> "Vector":
    """Expenses of step t."""
    return pols_exposed(t) * average_expenses_pp(t)


def late_expense_share(t: int) -> "Vector | float":
    """The share of step t's expenses that follows the account, and so is paid at the step's end."""
    return kit.ratio(average_pp("late_expenses_pp", "end", t), average_expenses_pp(t))


def death_claims(t: int) -> "Vector":
    """Benefits for the deaths of step t, before reinsurance."""
    return pols_death(t) * average_pp("death_benefit_pp", "end", t)


def lapse_benefit_pp(t: int) -> "Vector":
    """What the lapses of step t are paid on average."""
    return average_pp("surrender_value_pp", "lapse", t)


def closing_benefit_pp(t: int) -> "Vector | float":
    """What the policies that mature at t are paid on average."""
    return average_pp("maturity_benefit_pp", "survival", t)


def average_withdrawal_pp(t: int) -> "Vector":
    """What the policies that stay in force at t are paid on average."""
    return average_pp("partial_withdrawal_pp", "survival", t)


def partial_withdrawals(t: int) -> "Vector":
    """Paid at the end of step t to the policies that stay in force."""
    return pols_exposed(t) * survival_rate(t) * average_withdrawal_pp(t)


def per_policy(line: str, t: int) -> "Vector":
    """The premiums, commissions or expenses of step t for each policy on risk, with any edit to their total."""
    return kit.ratio(kit.line(_space, line, t), pols_exposed(t))


def contracted_outgo(t: int) -> "list[Vector]":
    """The parts of step t's net outgo that the contract's cells give, before any edit to a total."""
    signs = {"premiums_pp": -1, "commissions_pp": 1, "annuities_pp": 1}
    opening = [sign * average_pp(line, "start", t) for line, sign in signs.items()]
    on_death = average_pp("death_benefit_pp", "end", t) * (1 - reinsured_share() * has_treaty())
    staying = average_withdrawal_pp(t) + (closing_benefit_pp(t) * is_maturing(t) if is_maturing(t).any() else 0)
    exits = [
        pols_death(t) * on_death,
        pols_lapse(t) * lapse_benefit_pp(t),
        pols_exposed(t) * survival_rate(t) * staying,
    ]
    return [*(pols_exposed(t) * amount for amount in (*opening, average_expenses_pp(t))), *exits]


def follows_contract(t: int) -> bool:
    """Whether the flows of step t are seen to be those that the contract's cells give. That needs each kind of exit."""
    if not is_unstressed():
        return unstressed().follows_contract(t)
    projected = [opening_cf(t) / carry(t - 1), (liability_cf(t) - opening_cf(t)) / carry(t)]
    sees_deaths = (pols_death(t) > 0) | ~(has_life() & is_covered(t))
    sees_lapses = ((pols_lapse(t) != 0) & (pols_if(t) > 0)) | ~may_lapse(t)
    return bool((kit.agree(projected, contracted_outgo(t)) & sees_deaths & sees_lapses).all())


def totals_follow_contract() -> bool:
    """Whether that is so in every step."""
    return all(follows_contract(t) for t in range(1, horizon() + 1))


