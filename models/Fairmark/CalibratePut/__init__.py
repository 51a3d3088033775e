# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The cost-of-capital rate implied by treating a put option as an insurance liability, held unhedged to expiry."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = [
    ".Calibration"
]

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def point_measures() -> "Names":
    """The cells that `fairmark calibrate` shows."""
    return "price", "best_estimate", "implied_margin", "capital", "implied_rate"


def index_level() -> "Vector":
    """The index today."""
    return field("index_level")


def strike() -> "Vector":
    """The level below which the put pays."""
    return field("strike")


def volatility() -> "Vector":
    """The index's yearly volatility."""
    return field("volatility")


def drift() -> "Vector":
    """The index's expected return in the real world, compounded continuously."""
    return field("drift")


def confidence_level() -> float:
    """The level of the tail payoff."""
    return parameter("confidence_level")


def mean_payoff(growth: str) -> "Vector":
    """Expected payoff after the put's one year, if the index grows at the rate in the named cell."""
    forward = index_level() * np.exp(kit.line(_space, growth))
    d1 = np.log(forward / strike()) / volatility() + volatility() / 2
    return strike() * kit.normal_cdf(volatility() - d1) - forward * kit.normal_cdf(-d1)


def risk_free_force() -> float:
    """The one-year risk-free rate, compounded continuously."""
    return float(-np.log(zero_price(1)))


def price() -> "Vector":
    """The Black-Scholes price."""
    return zero_price(1) * mean_payoff("risk_free_force")


def expected_payoff() -> "Vector":
    """The payoff expected in the real world."""
    return mean_payoff("drift")


def best_estimate() -> "Vector":
    """The expected payoff, discounted."""
    return zero_price(1) * expected_payoff()


def tail_payoff() -> "Vector":
    """The payoff at the confidence level."""
    log_return = drift() - volatility() ** 2 / 2 - kit.normal_quantile(confidence_level()) * volatility()
    return np.maximum(strike() - index_level() * np.exp(log_return), 0)


def capital() -> "Vector":
    """The value of the tail payoff beyond the expected one."""
    return zero_price(1) * (tail_payoff() - expected_payoff())


def implied_margin() -> "Vector":
    """What the market charges above the best estimate."""
    return price() - best_estimate()


def implied_rate() -> "Vector":
    """The rate that gives the margin, when the charge falls at the end of the year."""
    return implied_margin() / (capital() * zero_price(1))


def require_capital() -> "Rule":
    """With no capital there is no rate."""
    remedy = "is so low that the put does not pay at the confidence level. Raise it, or confidence_level."
    return kit.Rule(capital() > 0, remedy, "strike")


