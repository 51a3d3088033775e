# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The standard-formula losses that are not a lasting change in mortality or lapses."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def surrender_value_pp(t: int) -> "Vector":
    """The most that a policyholder can take away at t. Nil in the waiting periods and from retirement."""
    if t >= last_retirement():
        return zeros()
    return unit_fund_pp(t) * np.where(may_surrender(t), 1, (1 - transfer_charge()) * may_transfer(t))


def expense_stress_matrix() -> "Array":
    """At [t, s], the value at t of the rise in 1 of running cost due at s, when the stress starts at t."""
    dates = np.arange(horizon() + 1)
    faster = 1 + stress_size("inflation") / (1 + expense_inflation())
    return discount_matrix() * ((1 + stress_size("expense")) * faster ** (dates - dates[:, None]) - 1)


def expense_loss_pp(t: int) -> "Vector":
    """Rise in the liability under the expense stress. Commission is fixed by contract, and is left out."""
    if t >= horizon():
        return zeros()
    annuity = forward_annuity_pp(t) * value_of("annuity_expense_rate", horizon(), "expense_stress_matrix")[:, t]
    if t > last_retirement():
        return annuity
    renewal = value_of("maintenance_expense_pp", last_retirement() + 1, "expense_stress_matrix")[:, t]
    one_off = value_of("one_off_expense_pp", last_retirement() + 1, "discount_matrix")[:, t]
    return annuity + renewal + stress_size("expense") * one_off


def catastrophe_loss_pp(t: int) -> "Vector":
    """Loss from extra deaths in the year after t: the benefit, less the liability that it replaces.

    Extra deaths take a share of those who would have survived. After retirement they are a gain, which counts as nil.
    """
    if t >= last_retirement():
        return zeros()
    share = np.minimum(kit.ratio(stress_size("catastrophe"), 1 - mort_rate(t + 1)), 1)
    benefit = (1 + death_uplift()) * (1 - fund_charge()) * unit_fund_pp(t)
    return share * (benefit - (bel_pp(t) - policy_expense_pp(t))) * is_deferred(t)


