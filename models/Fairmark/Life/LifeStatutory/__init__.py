# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The statutory reserve, by the gross or the net premium method on the prudential basis, and the assets held today."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def reserve_method() -> str:
    """Whether the statutory reserve is a gross premium or a net premium reserve."""
    return parameter("reserve_method")


def acquisition_timing() -> str:
    """Whether statutory profit bears the cost of issue in the first step, or just before it."""
    return parameter("acquisition_timing")


def prudential() -> "Space":
    """The basis on which reserves are held. With no value of its own, it is the best estimate."""
    return on_basis("prudential") if has_basis("prudential") else kit.home(_space)


def gross_premium_reserve_pp(t: int) -> "Vector":
    """Value at t of one policy's outgo less its premiums, at this basis's interest rate."""
    if t >= horizon():
        return zeros()
    later = closing_outgo_pp(t + 1) + early_interest_pp(t + 1) + survival_rate(t + 1) * gross_premium_reserve_pp(t + 1)
    return outgo_on("start", t + 1) + later / (1 + earned_rate(t + 1))


def benefit_value_pp(t: int) -> "Vector":
    """Value at t of one policy's benefits at this basis's interest rate, with no lapses."""
    if t >= horizon():
        return zeros()
    on_death = death_prob(t + 1) * outgo_on("death", t + 1)
    on_survival = (1 - death_prob(t + 1)) * (outgo_on("survival", t + 1) + benefit_value_pp(t + 1))
    return annuity_paid_pp(t + 1) * carry(t) + (on_death + on_survival) / (1 + earned_rate(t + 1))


def premium_value_pp(t: int) -> "Vector":
    """Value at t of one policy's premiums at this basis's interest rate, with no lapses."""
    if t >= horizon():
        return zeros()
    later = (1 - death_prob(t + 1)) * premium_value_pp(t + 1) / (1 + earned_rate(t + 1))
    return per_policy("premiums", t + 1) * carry(t) + later


def net_premium_share() -> "Vector":
    """The net premium as a share of the gross: at issue, it is worth just as much as the benefits."""
    new = variant("from_issue")
    return kit.ratio(new.benefit_value_pp(0), new.premium_value_pp(0))


def net_premium_reserve_pp(t: int) -> "Vector":
    """Value at t of one policy's benefits less its net premiums."""
    return benefit_value_pp(t) - net_premium_share() * premium_value_pp(t)


def statutory_reserve_pp(t: int) -> "Vector":
    """The reserve held at t for one policy, which is at least its surrender value. None is held before issue."""
    if reserve_method() == "net_premium":
        held = prudential().net_premium_reserve_pp(t)
    else:
        held = prudential().gross_premium_reserve_pp(t)
    return np.maximum(held, surrender_cost_pp(t)) * (is_covered(t + 1) & ~is_issue(t + 1))


def acquisition_reserve(t: int) -> "Vector":
    """The cost of issuing the next step's policies, where it counts as paid just before issue."""
    if acquisition_timing() != "before" or not has_one_off_expense(t + 1):
        return zeros()
    return (expenses(t + 1) - variant("running").expenses(t + 1)) * is_issue(t + 1) * carry(t)


def statutory_reserve(t: int) -> "Vector":
    """The statutory reserve at t."""
    return pols_if(t) * statutory_reserve_pp(t) + acquisition_reserve(t) if t < horizon() else zeros()


def opening_assets() -> "Vector":
    """Assets today: none for new business that pays premiums, else the fair value or the statutory reserve."""
    is_statutory = reporting_basis() == "statutory"
    held = np.where(months_in_force() > 0, statutory_reserve(0), fair_value(0)) if is_statutory else fair_value(0)
    return np.where((months_in_force() <= 0) & (pv_premiums() > 0), 0, held)


def valuation_bases() -> "list[Space]":
    """The bases on which lives are followed. The tables of each must cover every point."""
    spaces = [kit.home(_space), *([on_basis("risk_adjusted")] if margin() == "risk_adjusted_basis" else [])]
    if "statutory" not in choices("reporting_basis"):
        return spaces
    return [*spaces, prudential(), *([prudential().variant("from_issue")] * (reserve_method() == "net_premium"))]


def premium_base() -> "Vector":
    """The premiums against which the profit margin is measured. A risk discount rate values them as it does profit."""
    if risk_discount_rate() is None:
        return pv_premiums()
    at_that_rate = sum((premiums(t + 1) * carry(t) * profit_discount(t) for t in range(horizon())), zeros())
    return pv_premiums() - present_value("premiums") + at_that_rate


