# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The best estimate, and the expected flows and balances behind it.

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

def central_lapses() -> bool:
    """Whether the best estimate leaves out the randomness of lapses. Capital always has it."""
    return parameter("central_lapses")


def expected_lapses() -> str:
    """The lapses behind the best estimate."""
    return "central" if central_lapses() else "random"


def scenario_weights(t: int) -> "Draws":
    """The weight of each scenario in the expectation of an amount due at t."""
    return path_discount(t) / discount_factor(t) / scenario_count()


def scenario_values() -> "Paths":
    """Value today of each scenario's outgo."""
    return path_values("simulated", expected_lapses())


def account_balance(t: int) -> "Vector":
    """Expected accounts in force."""
    if t >= last_step():
        return zeros()
    return account_paths("simulated", expected_lapses(), t) @ scenario_weights(t) if t else size()


def credited_balance(t: int) -> "Vector":
    """Expected accounts at the end of year t, with their interest and before anyone leaves."""
    return credited_paths(t) @ scenario_weights(t) if 0 < t <= last_step() else zeros()


def intrinsic_value() -> "Vector":
    """The liability if rates follow today's forward rates and lapses are central."""
    return path_values("forward", "central")[:, 0]


def time_value() -> "Vector":
    """Time value of the guarantee: what uncertainty adds to the liability."""
    return bel(0) - intrinsic_value()


def opening_assets() -> "Vector":
    """The insurer holds the accounts."""
    return size()


def pv_premiums() -> "Vector":
    """Today's account, which stands for the single premium, and the value of any later premiums."""
    return size() + present_value("premiums")


def account_value_reserve(t: int) -> "Vector":
    """The reserve when the liability is reported as a deposit."""
    return account_balance(t)


def credited_paths(t: int) -> "Paths":
    """The accounts at the end of year t in each scenario, with their interest and before anyone leaves."""
    return account_paths("simulated", expected_lapses(), t - 1) * account_growth("simulated", t)


def opening_balance(t: int) -> "Vector":
    """Expected accounts at the start of year t, as a base for amounts that are paid at its end."""
    if not 0 < t <= last_step():
        return zeros()
    return (account_paths("simulated", expected_lapses(), t - 1) * scenario_weights(t)).sum(axis=1)


def expected_lapse_prob(t: int) -> "Vector":
    """Chance that a survivor of year t surrenders at its end, with each scenario weighted by its accounts."""
    if not 0 < t <= last_step():
        return zeros()
    leaving = (leaving_rate("simulated", expected_lapses(), t) * credited_paths(t)) @ scenario_weights(t)
    central = leaving_rate("forward", "central", t)[:, 0]
    return np.where(credited_balance(t) > 0, kit.ratio(leaving, credited_balance(t)), central) * may_lapse(t)


def account_pp(t: int) -> "Vector":
    """Expected account of one policy at t, with its interest and before anyone leaves."""
    return kit.ratio(unstressed().credited_balance(t), unstressed().pols_exposed(t)) if t else account_value()


def account_expense_pp(t: int) -> "Vector":
    """Expenses of year t on the opening account of one policy."""
    return insurer_expense_rate() * kit.ratio(unstressed().opening_balance(t), unstressed().pols_exposed(t))


def late_expense_share(t: int) -> "Vector | float":
    """The share of year t's expenses that follows the account, and so is paid at the year's end."""
    if "per_policy" in variants():
        return 0.0
    return 1 - kit.ratio(variant("per_policy").expenses_pp(t), expenses_pp(t), otherwise=1)


def risk_adjusted_value(t: int) -> "Vector":
    """The risk-adjusted liability for the accounts that the best estimate expects at t."""
    adjusted = on_basis("risk_adjusted")
    for_policies = pols_if(t) * adjusted.bel_pp(t)
    for_accounts = account_balance(t) * kit.ratio(adjusted.bel(t), adjusted.account_balance(t))
    return np.where(adjusted.account_balance(t) > 0, for_accounts, for_policies)


