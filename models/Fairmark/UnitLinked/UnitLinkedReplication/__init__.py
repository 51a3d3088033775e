# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The liability as the price of the bonds and units that replicate it: expenses, unit benefits and the annuity.

Values at t are for a policy then in force, before that date's payments. Every basis and stress starts from the fund
that the best estimate expects at t.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def amounts(line: str, dates: int) -> "Timeline":
    """The named cell at the first so many dates."""
    return np.array([kit.line(_space, line, t) for t in range(dates)]).T


def survival_rates() -> "Timeline":
    """The chance of staying in force through the step that ends at each date."""
    return np.array([survival_rate(t) for t in range(horizon())]).T


def survival_index() -> "Timeline":
    """Its ratio between two dates is the chance of staying in force. It passes over a year that no one survives."""
    index = np.where(survival_rates() > 0, survival_rates(), 1)
    for t in range(1, horizon()):
        index[:, t] *= index[:, t - 1]
    return index


def certain_exits() -> "Array":
    """By point and date, the years before the end of life that no one survives.

    Another basis may still have policies to be valued after such a year.
    """
    return (survival_rates() <= 0) & (np.arange(horizon())[:, None] < steps_left()).T


def value_of(line: str, dates: int, prices: str) -> "Timeline":
    """Value at each date of the named amounts, each paid if the policy is then in force, by one matrix product.

    The named matrix holds the price at t of 1 due at s. Certain exits cut the dates into spells, valued apart.
    """
    index, matrix = survival_index()[:, :dates].T, kit.line(unstressed(), prices)[:dates, :dates]
    expected = unstressed().amounts(line, dates).T * index
    if not certain_exits().any():
        return (matrix @ expected / index).T
    spell = np.cumsum(certain_exits()[:, :dates].T, axis=0)
    return (sum(matrix @ (expected * (spell == n)) * (spell == n) for n in range(spell.max() + 1)) / index).T


def expense_value_pp(t: int) -> "Vector":
    """First part: expenses until the annuity starts, matched by bonds."""
    if t > last_retirement():
        return zeros()
    return value_of("policy_expense_pp", last_retirement() + 1, "discount_matrix")[:, t]


def unit_share(t: int) -> "Vector":
    """The share of the units held at t that will be paid out in cash. Units match it, so it needs no discounting."""
    cash = lump_sum_fraction() * unstressed().is_retiring(t)
    if t >= last_retirement():
        return cash
    later = exit_payout(t + 1) + survival_rate(t + 1) * unit_share(t + 1)
    return np.where(unstressed().is_deferred(t), (1 - fund_charge()) * later, cash)


def unit_value_pp(t: int) -> "Vector":
    """Second part: benefits on death, surrender and transfer, and the lump sum."""
    return kit.home(_space).unit_fund_pp(t) * unit_share(t) if t <= last_retirement() else zeros()


def forward_annuity_pp(t: int) -> "Vector":
    """The annuity that can be locked in at t, by selling forward the units that will be left at retirement."""
    expected = kit.home(_space)
    if t >= last_retirement():
        return expected.annuity_pp()
    years = np.arange(last_retirement() + 1 - t)
    forward_prices = (1 - fund_charge()) ** years / discount_matrix()[t, t + years]
    forward_fund = expected.unit_fund_pp(t) * forward_prices[np.maximum(retirement_date() - t, 0)]
    return np.where(is_deferred(t), annuity_rate() * forward_fund, expected.annuity_pp())


def annuity_value_pp(t: int) -> "Vector":
    """Third part: the annuity and its running costs, matched by bonds."""
    if t >= horizon():
        return zeros()
    return unstressed().forward_annuity_pp(t) * value_of("annuity_outgo", horizon(), "discount_matrix")[:, t]


def bel_pp(t: int) -> "Vector":
    """The liability for a policy in force at t, on this basis."""
    if t > last_retirement():
        return annuity_value_pp(t)
    return expense_value_pp(t) + unit_value_pp(t) + annuity_value_pp(t)


def bel(t: int) -> "Vector":
    """Best-estimate liability. Today's does not depend on unit growth; later ones do, through the fund."""
    return pols_if(t) * bel_pp(t)


def bel_part(part: str, t: int = 0) -> "Vector":
    """The expense, unit or annuity part of the best estimate."""
    return pols_if(t) * kit.line(_space, f"{part}_value_pp", t)


def risk_adjusted_part(part: str, t: int = 0) -> "Vector":
    """The same part on the risk-adjusted basis."""
    return pols_if(t) * kit.line(on_basis("risk_adjusted"), f"{part}_value_pp", t)


def risk_neutral_value() -> "Vector":
    """Today's value of the projected flows, rescaled to a fund that grows at forward rates."""
    prices = np.array([discount_factor(t) for t in range(horizon() + 1)])
    rescale = 1 / (prices * (1 + unit_growth()) ** np.arange(horizon() + 1))
    deferred = range(last_retirement() + 1)
    expenses = sum(pols_if(t) * policy_expense_pp(t) * prices[t] for t in deferred)
    on_exit = sum(closing_cf(t) * (rescale[t] * prices[t]) for t in deferred)
    from_retirement = sum(opening_cf(t + 1) * prices[t] for t in range(horizon())) - expenses
    return expenses + on_exit + from_retirement * rescale[np.maximum(retirement_date(), 0)]


def check_bel_rolls_forward() -> "Mask":
    """The replicating assets pay every cash flow and leave nothing, when units grow at forward rates."""
    return kit.agree([bel(0)], [risk_neutral_value()])


