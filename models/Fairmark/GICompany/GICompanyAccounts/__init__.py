# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""A company's accounts on each reserving basis, with the capital that it must hold and the dividends that it pays."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def asset_strategy() -> str:
    """Whether all assets are cash, or zero-coupon bonds match the claims."""
    return parameter("asset_strategy")


def ecr_premium_factor() -> float:
    """Required capital for each unit of the year's premium."""
    return parameter("ecr_premium_factor")


def ecr_claims_factor() -> float:
    """Required capital for each unit of undiscounted outstanding claims."""
    return parameter("ecr_claims_factor")


def target_cover() -> float:
    """The multiple of required capital above which all is paid out."""
    return parameter("target_cover")


def first_dividend_year() -> int:
    """The first year at whose end a dividend may be paid."""
    return parameter("first_dividend_year")


def opening_capital() -> "Vector":
    """Capital at the outset. Where none is given, the least that is enough on every basis."""
    if given("opening_capital").all():
        return field("opening_capital")
    least = np.max([least_opening_capital(reporting) for reporting in choices("reporting_basis")], axis=0)
    return np.where(given("opening_capital"), field("opening_capital"), least)


def nil() -> "Paths":
    """Nil for every point and scenario."""
    return zeros()[:, None] + no_shift()


def is_year(t: int) -> bool:
    """Whether year t is projected."""
    return 0 < t <= horizon()


def net_premium(t: int) -> "Vector":
    """Premium less expenses, invested at the start of year t."""
    return premium(t) - expenses(t)


def reserves(reporting: str, t: int) -> "Paths":
    """Outstanding claims at t, valued on a basis."""
    return closing_claims(t) @ prices(reporting, t).T if is_year(t) else nil()


def opening_bonds(t: int) -> "Paths":
    """Bonds at the start of year t, with those just bought to match its new claims."""
    matched = asset_strategy() == "matched" and is_year(t)
    return opening_claims(t) @ prices("discounted", t - 1).T if matched else nil()


def bond_return(t: int) -> "Paths":
    """What the bonds pay out in year t, and their change in value. They are worth the discounted claims."""
    if asset_strategy() != "matched":
        return nil()
    return claims(t)[:, None] + reserves("discounted", t) - opening_bonds(t)


def cash(reporting: str, t: int) -> "Paths":
    """Cash held through year t. It is negative where the company borrows to buy its bonds."""
    return assets(reporting, t - 1) + net_premium(t)[:, None] - opening_bonds(t) if is_year(t) else nil()


def interest(reporting: str, t: int) -> "Paths":
    """Investment income of year t."""
    return cash_rate(t) * cash(reporting, t) + bond_return(t) if is_year(t) else nil()


def cash_flow(reporting: str, t: int) -> "Paths":
    """The growth in assets in year t, before any dividend."""
    return (net_premium(t) - claims(t))[:, None] + interest(reporting, t)


def reserve_change(reporting: str, t: int) -> "Paths":
    """The rise in reserves over year t."""
    return reserves(reporting, t) - reserves(reporting, t - 1) if is_year(t) else nil()


def gross_profit(reporting: str, t: int) -> "Paths":
    """Profit of year t, before any dividend."""
    return cash_flow(reporting, t) - reserve_change(reporting, t)


def ecr(t: int) -> "Vector":
    """Required capital at t. It rests on undiscounted claims whatever the basis, and recoveries do not lower it."""
    return ecr_premium_factor() * premium(t) + ecr_claims_factor() * np.maximum(unpaid(t), 0)


def dividend(reporting: str, t: int) -> "Paths":
    """Capital above the target is paid out. None is put in after a loss."""
    if not first_dividend_year() <= t <= horizon():
        return nil()
    return np.maximum(capital(reporting, t - 1) + gross_profit(reporting, t) - target_cover() * ecr(t)[:, None], 0)


def retained_profit(reporting: str, t: int) -> "Paths":
    """Profit of year t, after the dividend."""
    return gross_profit(reporting, t) - dividend(reporting, t)


def assets(reporting: str, t: int) -> "Paths":
    """Assets at t, after the dividend."""
    if t == 0:
        return nil() + opening_capital()[:, None]
    return assets(reporting, t - 1) + cash_flow(reporting, t) - dividend(reporting, t) if is_year(t) else nil()


def capital(reporting: str, t: int) -> "Paths":
    """Assets less reserves."""
    return assets(reporting, t) - reserves(reporting, t)


def cover(reporting: str, t: int) -> "Paths":
    """Capital as a multiple of required capital. Nil where none is required, which the results show as a blank."""
    return kit.ratio(capital(reporting, t), ecr(t)[:, None])


def business_fund(t: int) -> "Vector":
    """What the business alone has built up by t, with no opening capital or dividend, if rates stand still."""
    return (business_fund(t - 1) + net_premium(t)) * (1 + forward_rate(t)) - claims(t) if is_year(t) else zeros()


def capital_needed(reporting: str, t: int) -> "Vector":
    """The opening capital that, with its interest, just meets the target cover at t."""
    shortfall = central().reserves(reporting, t)[:, 0] + target_cover() * ecr(t) - business_fund(t)
    return shortfall * discount_factor(t)


def least_opening_capital(reporting: str) -> "Vector":
    """The least that holds the target cover at every year-end, if nothing is paid out and rates stand still."""
    return np.max([capital_needed(reporting, t) for t in range(horizon() + 1)], axis=0)


def check_capital_rolls_forward() -> "Mask":
    """On every basis, closing capital is opening capital plus the profits retained."""
    holds = zeros() == 0
    for reporting in choices("reporting_basis"):
        built_up = [capital(reporting, 0), *(retained_profit(reporting, t) for t in range(1, horizon() + 1))]
        scale = sum(abs(assets(reporting, t)) for t in range(horizon() + 1))
        holds = holds & kit.agree([capital(reporting, horizon())], built_up, scale).all(axis=1)
    return holds


def check_basis_changes_only_timing() -> "Mask":
    """If rates stand still, dividends and closing assets are worth the opening capital and the business's flows."""
    holds, end = zeros() == 0, horizon()
    for reporting in choices("reporting_basis"):
        paid = [central().dividend(reporting, t)[:, 0] * discount_factor(t) for t in range(end + 1)]
        kept = central().assets(reporting, end)[:, 0] * discount_factor(end)
        funds = [opening_capital(), business_fund(end) * discount_factor(end)]
        holds = holds & kit.agree([*paid, kept], funds, scale=sum(premium(t) for t in range(end + 1)))
    return holds


