# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The annuity: how often it is paid, how it grows, and the years for which it is guaranteed."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def annuity_frequency() -> "Whole":
    """Annuity payments in a year. Each is paid in advance."""
    return field("annuity_frequency")


def annuity_escalation() -> "Vector":
    """The annuity's growth on each anniversary."""
    return field("annuity_escalation")


def guarantee_years() -> "Whole":
    """Years from retirement for which the annuity is paid, whether or not the life survives."""
    return field("guarantee_years")


def has_annuity_terms() -> bool:
    """Whether any annuity is other than level, yearly and for life alone."""
    return bool(((annuity_frequency() > 1) | (annuity_escalation() != 0) | (guarantee_years() > 0)).any())


def escalation_index(t: int) -> "Vector | float":
    """The annuity at t, where it is 1 at retirement, or today if the file gives the amount in payment."""
    if not annuity_escalation().any():
        return 1.0
    start = np.where(annuity_in_payment() > 0, duration(), deferment())
    return (1 + annuity_escalation()) ** np.maximum(policy_year(t + 1) - start, 0)


def annuity_payments(t: int) -> "Vector":
    """The payment due at t for each 1 of yearly annuity."""
    return due_dates("annuity", t + 1) / annuity_frequency() * escalation_index(t) * is_in_payment(t)


def guaranteed_factor_left(t: int) -> "Vector":
    """Value at t, at forward rates, of the guaranteed payments from t on, for each 1 of annuity."""
    is_guaranteed = policy_year(t + 1) < deferment() + guarantee_years()
    if t >= horizon() or not is_guaranteed.any():
        return zeros()
    later = guaranteed_factor_left(t + 1) * carry(t + 1) * step_discount(t + 1) / carry(t)
    return (annuity_payments(t) + later) * is_guaranteed


def guaranteed_payments_pp(t: int) -> "Vector":
    """What an annuitant's death in step t costs: the value at t of the guaranteed payments that are left."""
    if not guarantee_years().any():
        return zeros()
    return annuity_pp() * guaranteed_factor_left(t) * is_in_payment(t - 1)


def annuity_price(years: int) -> "Vector":
    """Value at retirement, on this basis's table, of the payments from so many years on, for each 1 of annuity."""
    if years > len(policy_years()):
        return zeros()
    staying = kit.look_up(table_survival_rates(), lives().index, np.maximum(deferment(), 0) + years)
    is_certain, discount = years < guarantee_years(), 1 / (1 + technical_rate())
    yearly = np.where(is_certain, 1, staying) * discount
    instalments = kit.ratio(1 - yearly, annuity_frequency() * (1 - yearly ** (1 / annuity_frequency())), otherwise=1)
    paid = np.where(is_certain, 1, annuitant_survival(years)) * ((1 + annuity_escalation()) * discount) ** years
    return paid * instalments + annuity_price(years + 1)


def annuitant_survival(years: int) -> "Vector":
    """Chance of living so many years past retirement, on this basis's table."""
    if years == 0:
        return zeros() + 1
    staying = kit.look_up(table_survival_rates(), lives().index, np.maximum(deferment(), 0) + years - 1)
    return annuitant_survival(years - 1) * staying


def require_even_annuity() -> "Rule":
    """Payments must be a whole number of months apart."""
    remedy = "payments do not divide a year into whole months. Give 1, 2, 3, 4, 6 or 12."
    return kit.Rule(12 % annuity_frequency() == 0, remedy, "annuity_frequency")


def require_guarantee_within_table() -> "Rule":
    """The projection ends with the mortality table, so the guaranteed years must too."""
    holds = (deferment() + guarantee_years() <= closing_year() + 1) | (guarantee_years() == 0)
    return kit.Rule(holds, "years run past the end of the mortality table. Correct it.", "guarantee_years")


def payments_a_year(payment: str) -> "Whole | int":
    """How often a kind of payment falls due: a "premium", an "annuity", or what is paid on each "anniversary"."""
    if payment == "annuity":
        return annuity_frequency()
    return premium_frequency() if payment == "premium" else 1


