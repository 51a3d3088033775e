# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The market value of a contract that holds units until retirement, and may then pay an annuity that they buy.

The variant "market" projects the contract with units that earn the forward rates, and "no_units" projects it with none.
What is left without units is matched by bonds. The difference is matched by units, or after retirement by the annuity
that they lock in. Values at t are for a policy then in force, before that date's payments, and every basis and stress
starts from the fund that the best estimate expects at t. The product defines unit_fund_pp, units_bought_pp, annuity_pp
and retirement_date.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def last_retirement() -> int:
    """The date from which no policy of the block is deferred, and the cells of the unit fund can rest."""
    return max(int(retirement_date().max()), 0)


def is_deferred(t: int) -> "Mask":
    """Policies that hold units from t to t + 1."""
    return t < retirement_date()


def is_retiring(t: int) -> "Mask":
    """Policies whose fund is converted at t."""
    return retirement_date() == t


def with_units() -> "Space":
    """The contract with units that earn the forward rates."""
    return contract().variant("market")


def without_units() -> "Space":
    """The contract with no units and no annuity."""
    return contract().variant("no_units")


def fund_space() -> "Space":
    """Where the fund comes from: the best estimate, or in the variant "risk_free" units at forward rates."""
    return kit.home(_space)[basis, "risk_free"] if "risk_free" in variants() else kit.home(_space)


def fund_pp(t: int) -> "Vector":
    """The unit fund at t, as at the run's date."""
    return unit_fund_pp(t) * carry(t)


def units_held_pp(t: int) -> "Vector":
    """The units held through step t, at their price at its start."""
    return (fund_pp(t - 1) + units_bought_pp(t) * carry(t - 1)) * is_deferred(t - 1) if t > 0 else zeros()


def amounts(line: str, dates: int) -> "Timeline":
    """The named cell's amounts at the first so many dates."""
    return np.array([kit.line(_space, line, t) for t in range(dates)]).T


def survival_rates() -> "Timeline":
    """The chance of staying in force through the step that ends at each date."""
    return np.array([survival_rate(t) for t in range(horizon())]).T


def survival_index() -> "Timeline":
    """Its ratio between two dates is the chance of staying in force. It passes over a year that no one survives."""
    index = np.array([np.where(survival_rate(t) > 0, survival_rate(t), 1) for t in range(horizon())]).T
    for t in range(1, horizon()):
        index[:, t] *= index[:, t - 1]
    return index


def certain_exits() -> "Array":
    """By point and date, the years before the end of life that no one survives.

    Another basis may still have policies to be valued after such a year.
    """
    return np.array([(survival_rate(t) <= 0) & (t < steps_left()) for t in range(horizon())]).T


def value_of(line: str, dates: int, prices: str) -> "Timeline":
    """Value at each date of the named amounts, each paid if the policy is then in force, by one matrix product.

    The named matrix holds the price at t of 1 due at s. Certain exits cut the dates into spells, valued apart.
    """
    due = [kit.line(_space, line, t) for t in range(dates)]
    if not any(amount.any() for amount in due):
        return np.broadcast_to(0.0, (len(zeros()), dates))
    index, matrix = survival_index()[:, :dates].T, kit.line(unstressed(), prices)[:dates, :dates]
    if not certain_exits().any():
        return kit.weighted_product(matrix, due, index).T
    expected, spell = np.array(due) * index, np.cumsum(certain_exits()[:, :dates].T, axis=0)
    return (sum(matrix @ (expected * (spell == n)) * (spell == n) for n in range(spell.max() + 1)) / index).T


def closing_prices() -> "Array":
    """At [t, s], the value at t of 1 due at s + 1; nil where s is before t."""
    return np.triu(discount_matrix()[:-1, 1:])


def bond_opening_pp(t: int) -> "Vector":
    """Outgo due at t that does not depend on the units."""
    return without_units().outgo_on("start", t + 1)


def linked_opening_pp(t: int) -> "Vector":
    """Outgo due at t that the units or the annuity cause, when units earn the forward rates."""
    return with_units().outgo_on("start", t + 1) - bond_opening_pp(t)


def has_bond_closing(t: int) -> bool:
    """Whether any outcome of step t + 1 costs something that does not depend on the units."""
    return any(without_units().outgo_on(event, t + 1).any() for event in outcomes())


def has_linked_closing(t: int) -> bool:
    """Whether any outcome of step t + 1 costs something, when units earn the forward rates."""
    return has_bond_closing(t) or any(with_units().outgo_on(event, t + 1).any() for event in outcomes())


def expected_closing_pp(costs: str, t: int) -> "Vector":
    """Expected outgo at the end of step t on this space's rates, with the costs of the named variant."""
    on = {event: contract().variant(costs).outgo_on(event, t) for event in outcomes()}
    alive = lapse_prob(t) * on["lapse"] + (1 - lapse_prob(t)) * on["survival"]
    return death_prob(t) * on["death"] + (1 - death_prob(t)) * alive


def bond_closing_pp(t: int) -> "Vector":
    """Expected outgo at t + 1 that does not depend on the units, for a policy in force at t."""
    return expected_closing_pp("no_units", t + 1) if contract().has_bond_closing(t) else zeros()


def linked_closing_pp(t: int) -> "Vector":
    """Expected outgo at t + 1 that the units or the annuity cause, for a policy in force at t."""
    return expected_closing_pp("market", t + 1) - bond_closing_pp(t) if contract().has_linked_closing(t) else zeros()


def expense_value_pp(t: int) -> "Vector":
    """First part of the liability: expenses and other fixed amounts, less premiums. Bonds match it."""
    if t >= horizon():
        return zeros()
    opening = value_of("bond_opening_pp", horizon(), "discount_matrix")[:, t]
    return opening + value_of("bond_closing_pp", horizon(), "closing_prices")[:, t]


def units_kept(t: int) -> "Vector":
    """The share of the units held through step t that is left after its charges."""
    return kit.ratio(with_units().fund_pp(t), with_units().units_held_pp(t) * (1 + forward_rate(t)))


def cash_weight(t: int) -> "Vector":
    """The share of the linked outgo at t that comes from the units, and not from the annuity."""
    if t > last_retirement():
        return zeros()
    cash, annuity = with_units().opening_benefit_pp(t + 1), with_units().annuities_pp(t + 1)
    return np.where(is_retiring(t), kit.ratio(cash, cash + annuity, otherwise=1), is_deferred(t))


def opening_unit_share(t: int) -> "Vector":
    """The share of the units held at t that is paid out at t."""
    return kit.ratio(linked_opening_pp(t) * cash_weight(t), with_units().fund_pp(t))


def later_unit_share(t: int) -> "Vector":
    """The share of the units held from t that will be paid out in cash at t + 1 or later."""
    if t >= last_retirement():
        return zeros()
    on_exit = kit.ratio(linked_closing_pp(t), with_units().fund_pp(t + 1))
    return contract().units_kept(t + 1) * (on_exit + survival_rate(t + 1) * unit_share(t + 1))


def unit_share(t: int) -> "Vector":
    """The share of the units held at t that will be paid out in cash. Units match it, so it needs no discounting."""
    return contract().opening_unit_share(t) + later_unit_share(t) if t <= last_retirement() else zeros()


def bought_value_pp(t: int) -> "Vector":
    """Value at t of the cash that will be paid from the units bought at t."""
    return with_units().units_bought_pp(t + 1) * carry(t) * later_unit_share(t)


def unit_value_pp(t: int) -> "Vector":
    """Second part of the liability: benefits that are paid from the units, on exit and at retirement."""
    if t > last_retirement():
        return zeros()
    held = fund_space().fund_pp(t) * unit_share(t)
    if not contract().buys_units():
        return held
    return held + value_of("bought_value_pp", last_retirement() + 1, "discount_matrix")[:, t]


def buys_units() -> bool:
    """Whether any policy buys or gives up units before retirement, other than by charges on the fund."""
    return any(with_units().units_bought_pp(t + 1).any() for t in range(last_retirement()))


def units_left(t: int) -> "Vector":
    """The share of the units held from t that is left at retirement."""
    return np.where(is_deferred(t), units_kept(t + 1) * units_left(t + 1), 1) if t < last_retirement() else zeros() + 1


def later_units_value() -> "Timeline":
    """Value at each date of what will be left at retirement of the units still to be bought."""
    dates = range(last_retirement() + 1)
    left = np.array([with_units().units_bought_pp(t + 1) * carry(t) * units_left(t) for t in dates])
    return (discount_matrix()[: len(dates), : len(dates)] @ left).T


def market_retirement_fund_pp() -> "Vector":
    """The fund at retirement, as at the run's date, when units earn the forward rates."""
    return sum((with_units().fund_pp(t) * is_retiring(t) for t in range(last_retirement() + 1)), zeros())


def forward_annuity_pp(t: int) -> "Vector":
    """The annuity that can be locked in at t, by selling forward the units that will be left at retirement."""
    expected = fund_space()
    if t >= last_retirement():
        return expected.annuity_pp()
    left = expected.fund_pp(t) * units_left(t) + (later_units_value()[:, t] if buys_units() else 0)
    forward_fund = left / kit.look_up(discount_matrix()[t], np.maximum(retirement_date(), t))
    locked = with_units().annuity_pp() * kit.ratio(forward_fund, market_retirement_fund_pp(), otherwise=1)
    return np.where(is_deferred(t), locked, expected.annuity_pp())


def annuity_opening_share(t: int) -> "Vector":
    """Outgo due at t for each 1 of annuity: its payment and its running cost."""
    if stress != contract().stress:
        return contract().annuity_opening_share(t)
    return kit.ratio(linked_opening_pp(t) * (1 - cash_weight(t)), with_units().annuity_pp())


def annuity_closing_share(t: int) -> "Vector":
    """Expected outgo at t + 1 for each 1 of an annuity that is in payment at t."""
    if not contract().has_linked_closing(t):
        return zeros()
    return kit.ratio(linked_closing_pp(t) * ~contract().is_deferred(t), with_units().annuity_pp())


def annuity_factor(t: int) -> "Vector":
    """Value at t of each 1 of annuity, with its running costs."""
    if t >= horizon():
        return zeros()
    opening = value_of("annuity_opening_share", horizon(), "discount_matrix")[:, t]
    return opening + value_of("annuity_closing_share", horizon(), "closing_prices")[:, t]


def annuity_value_pp(t: int) -> "Vector":
    """Third part of the liability: the annuity and its running costs, matched by bonds."""
    return contract().forward_annuity_pp(t) * annuity_factor(t) if t < horizon() else zeros()


def bel_pp(t: int) -> "Vector":
    """The liability for a policy in force at t, on this basis."""
    return expense_value_pp(t) + unit_value_pp(t) + annuity_value_pp(t)


def bel(t: int) -> "Vector":
    """Best-estimate liability. Today's does not depend on unit growth; later ones do, through the fund."""
    return pols_valued(t) * bel_pp(t)


def risk_neutral_value() -> "Vector":
    """Value today of the cash flows, when units earn the forward rates."""
    market = with_units()
    paid = (market.liability_cf(t) + market.opening_cf(t) * forward_rate(t) for t in range(1, horizon() + 1))
    return sum((flow * discount_factor(t) for t, flow in enumerate(paid, 1)), zeros())


def check_bel_rolls_forward() -> "Mask":
    """The matching assets pay every cash flow and leave nothing, when units earn the forward rates.

    Edit a contract cell such as death_benefit_pp, and not bel or its parts. A total such as claims may be edited too,
    if it stays in proportion to the deaths and lapses, and is nil outside the term: multiply by is_covered(t).
    """
    return kit.agree([bel(0)], [risk_neutral_value()], scale=turnover())


