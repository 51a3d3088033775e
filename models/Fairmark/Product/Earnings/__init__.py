# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The rate that assets earn, and the measures of a profit signature. Points and groups share them."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def reporting_basis() -> str:
    """The reserve on which the profit signature is struck."""
    return parameter("reporting_basis")


def interest_rate() -> "float | None":
    """The yearly rate earned on assets, where it is not the curve's."""
    return parameter("interest_rate")


def risk_discount_rate() -> "float | None":
    """The yearly rate at which shareholders discount profit, where it is not the earned rate."""
    return parameter("risk_discount_rate")


def earned_rate(t: int) -> float:
    """Interest earned in step t."""
    rate = interest_rate()
    return forward_rate(t) if rate is None else (1 + rate) ** (1 / steps_per_year()) - 1


def earned_discount(t: int) -> float:
    """Value today of 1 due at t, at the earned rate."""
    return earned_discount(t - 1) / (1 + earned_rate(t)) if t else 1.0


def profit_discount(t: int) -> float:
    """Value today of 1 of profit at t."""
    rate = risk_discount_rate()
    return earned_discount(t) if rate is None else (1 + rate) ** (-t / steps_per_year())


def discounted_profit(t: int) -> "Vector":
    """Value today of the profit of step t."""
    return profit_signature(t) * profit_discount(t)


def profit_npv() -> "Vector":
    """Net present value of the profit signature."""
    return sum((discounted_profit(t) for t in range(horizon() + 1)), zeros())


def profit_margin() -> "VectorOrBlank":
    """Net present value of the business that has premiums, as a share of their value. Blank where there is none."""
    return kit.ratio(profit_npv() - npv_without_premiums(), premium_base(), otherwise=np.nan)


def turnover() -> "Vector":
    """All cash flows counted as positive: the scale against which rounding is judged."""
    return sum((abs(liability_cf(t)) for t in range(1, horizon() + 1)), zeros())


def clean_profits() -> "Timeline":
    """The profit signature without the specks that rounding leaves where a reserve is exactly released."""
    profits = np.array([profit_signature(t) for t in range(horizon() + 1)]).T
    return np.where(abs(profits) > kit.TOLERANCE * turnover()[:, None], profits, 0)


def payback_years() -> "VectorOrBlank":
    """Years until discounted profit to date is no longer negative, and stays so. Blank if that never comes."""
    discounted = np.array([discounted_profit(t) for t in range(horizon() + 1)]).T
    to_date = np.cumsum(discounted * (clean_profits() != 0), axis=1)
    behind = to_date < -kit.ROUNDING * abs(to_date).max(axis=1, keepdims=True)
    steps = (behind * np.arange(1, horizon() + 2)).max(axis=1)
    return np.where(behind[:, -1], np.nan, steps / steps_per_year())


def profit_returns() -> "Returns":
    """The yearly rates at which the profit signature has no value."""
    return kit.rates_of_return(clean_profits(), steps_per_year())


def irr() -> "VectorOrBlank":
    """Internal rate of return. Blank unless there is exactly one."""
    return profit_returns().rate


def irr_note() -> "Labels":
    """Why the internal rate of return is blank: there is none, or there are several."""
    return profit_returns().note


def own_rate_gain(line: str) -> "Vector":
    """What the named profit gains from rates other than the earned rate. A point has no others."""
    return zeros()


def earned_value(line: str) -> "Vector":
    """Value today, at the earned rate, of the profit in the named cell."""
    return sum((kit.line(_space, line, t) * earned_discount(t) for t in range(horizon() + 1)), own_rate_gain(line))


def check_profit_on_every_basis() -> "Mask":
    """Reserves only move profit in time: its value at the earned rate is the same on every reporting basis."""
    chosen, scale = [earned_value("profit_signature")], turnover()
    values = (earned_value(f"profit:{reporting}") for reporting in choices("reporting_basis"))
    return np.logical_and.reduce([kit.agree(chosen, [value], scale) for value in values])


