# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The buyer's assets, and the release of surplus that earns the required return, net of reinsurance.

Assets start at fair value plus capital, and shrink in proportion to fair value, to discounted claims or to
undiscounted claims. The buyer's capital at any date is the value, at the required return, of the surplus to come.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def release_rule() -> str:
    """What the assets shrink in proportion to."""
    return parameter("release_rule")


def capital_base() -> str:
    """Whether the opening capital is a share of fair value or of undiscounted claims."""
    return parameter("capital_base")


def required_return(t: int) -> float:
    """The buyer's required return in year t."""
    return forward_rate(t) + required_spread()


def risk_discount_factor(t: int) -> float:
    """Value today of 1 due at t, at the required return."""
    return risk_discount_factor(t - 1) / (1 + required_return(t)) if t else 1.0


def adjusted_rate_margin(t: int) -> "Vector":
    """The cost of capital that is a share of the net best estimate plus this margin, solved for the margin."""
    if t >= horizon():
        return zeros()
    charge = required_spread() * capital_ratio() * net("bel", t)
    return (charge + adjusted_rate_margin(t + 1)) / adjusted_growth(t + 1)


def release_driver(t: int) -> "Vector":
    """The amount that the assets follow."""
    if release_rule() == "fair_value":
        return net("bel", t) + adjusted_rate_margin(t)
    return net("bel", t) if release_rule() == "discounted" else net("undiscounted_reserve", t)


def asset_share(t: int) -> "Vector":
    """Assets at t as a share of the opening assets."""
    return kit.ratio(release_driver(t), release_driver(0))


def claims_at_required_return(t: int) -> "Vector":
    """Value at t of later claims, at the required return."""
    if t >= horizon():
        return zeros()
    return (net("year_end_outgo", t + 1) + claims_at_required_return(t + 1)) / (1 + required_return(t + 1))


def asset_drag(t: int) -> "Vector":
    """Value at t, per unit of opening assets, of earning only the risk-free rate on the assets held from then on."""
    if t >= horizon():
        return zeros()
    return (required_spread() * asset_share(t) + asset_drag(t + 1)) / (1 + required_return(t + 1))


def assets_funded() -> "Vector":
    """The share of the opening assets left to pay for claims, after their drag and the buyer's capital."""
    return (1 / (1 + capital_ratio()) if capital_base() == "fair_value" else 1) - asset_drag(0)


def buyer_assets() -> "Vector":
    """Opening assets: the price, which pays for claims and drag, plus the buyer's capital."""
    fixed_capital = capital_ratio() * net("unpaid", 0) if capital_base() == "unpaid_claims" else 0
    return (claims_at_required_return(0) + fixed_capital) / assets_funded()


def follows_adjusted_rate() -> bool:
    """Whether capital stays a fixed share of fair value, so that fair value is claims at the adjusted rate."""
    return release_rule() == "fair_value" and capital_base() == "fair_value"


def required_return_margin(t: int) -> "Vector":
    """The margin at which the buyer earns exactly the required return."""
    if follows_adjusted_rate():
        return adjusted_rate_margin(t)
    return claims_at_required_return(t) + buyer_assets() * asset_drag(t) - net("bel", t)


def buyer_capital(t: int) -> "Vector":
    """The buyer's own money in the business: the assets that fair value, net of ceded rows, does not fund."""
    if follows_adjusted_rate():
        return capital_ratio() * net("fair_value", t)
    return buyer_assets() * asset_share(t) - net("fair_value", t)


def assets(t: int) -> "Vector":
    """Assets held at t."""
    return fair_value(t) + capital(t)


def interest(t: int) -> "Vector":
    """Risk-free interest on the assets in year t, less that on what is paid before its end."""
    return forward_rate(t) * assets(t - 1) - interest_forgone(t) if t else zeros()


def surplus_release(t: int) -> "Vector":
    """What the buyer takes out at the end of year t."""
    return assets(t - 1) + interest(t) - liability_cf(t) - assets(t) if t else zeros()


def require_fair_value_exists() -> "Rule":
    """Under the other release rules, a price exists only if a larger one helps."""
    if margin() != "required_return" or follows_adjusted_rate():
        return kit.Rule(True, "")
    holds = (assets_funded() > kit.ROUNDING) & (release_driver(0) != 0)
    return kit.Rule(
        holds | (payments_left(0) <= kit.ROUNDING * abs(expected_claims())) | (pattern_row() < 0),
        "has no fair value under this release rule: holding its assets costs the buyer more than any price would "
        "bring in. Lower capital_ratio or required_spread.",
        "unpaid_claims",
    )


def check_required_return() -> "Mask":
    """The surplus released repays the buyer's capital with the required return, unless mvm or capital is edited."""
    if margin() != "required_return":
        return zeros() == 0
    dates = range(horizon())
    edited = np.any([(mvm(t) != required_return_margin(t)) | (capital(t) != buyer_capital(t)) for t in dates], axis=0)
    released = (surplus_release(t + 1) * risk_discount_factor(t + 1) for t in dates)
    return edited | kit.agree([capital(0)], released, scale=bel(0))


