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


def closing_cf(t: int) -> "Vector":
    """Expected outgo at the end of year t."""
    return outgo_paths("simulated", expected_lapses(), t) @ scenario_weights(t) if 0 < t <= last_step() else zeros()


def account_balance(t: int) -> "Vector":
    """Expected accounts in force."""
    if t >= last_step():
        return zeros()
    return account_paths("simulated", expected_lapses(), t) @ scenario_weights(t) if t else size()


def credited_balance(t: int) -> "Vector":
    """Expected accounts at the end of year t, with their interest and before anyone leaves."""
    if not 0 < t <= last_step():
        return zeros()
    return (account_paths("simulated", expected_lapses(), t - 1) * account_growth("simulated", t)) @ scenario_weights(t)


def death_claims(t: int) -> "Vector":
    """Accounts paid on death."""
    return death_rate(t) * credited_balance(t)


def withdrawals(t: int) -> "Vector":
    """Accounts of the living who leave at the end of year t, before any charge."""
    return credited_balance(t) - death_claims(t) - account_balance(t) if t else zeros()


def surrenders(t: int) -> "Vector":
    """Accounts paid on surrender, less the charge."""
    return withdrawals(t) * (1 - surrender_charge(t)) * (t < term())


def maturities(t: int) -> "Vector":
    """Accounts paid at the end of the term."""
    return withdrawals(t) * (t == term())


def expenses(t: int) -> "Vector":
    """Expenses on the opening accounts, paid at the end of year t."""
    if not 0 < t <= last_step():
        return zeros()
    return insurer_expense_rate() * (account_paths("simulated", expected_lapses(), t - 1) * scenario_weights(t)).sum(1)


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
    """Today's account stands for the single premium."""
    return size()


def account_value_reserve(t: int) -> "Vector":
    """The reserve when the liability is reported as a deposit."""
    return account_balance(t)


def check_outgo_adds_up() -> "Mask":
    """The accounts that leave, less charges and with expenses, are the outgo."""
    steps = range(1, last_step() + 1)
    parts = (part(t) for part in (death_claims, surrenders, maturities, expenses) for t in steps)
    return kit.agree((closing_cf(t) for t in steps), parts)


