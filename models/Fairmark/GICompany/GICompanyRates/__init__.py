# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The rates that a company earns and values at. A scenario shifts today's forward curve in parallel at each date.

The stress "central" holds rates still, and "rate_fall" lowers those of valuation.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = [
    "..Scenarios.HullWhite"
]

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def rates_move() -> str:
    """Which rates follow the scenarios: none, the one earned on cash, those of valuation, or both."""
    return parameter("rates_move") if stress == "none" else "none"


def rate_model() -> str:
    """The generator, where there is no scenario file."""
    return parameter("rate_model")


def rate_persistence() -> float:
    """The share of a rate's distance from the curve that is left a year later."""
    return parameter("rate_persistence")


def rate_step() -> float:
    """Standard deviation of the yearly surprise in the autoregressive rate."""
    return parameter("rate_step")


def rate_fall() -> float:
    """The fall in rates to which the reserves' sensitivity is shown."""
    return parameter("rate_fall")


def central() -> "Space":
    """The company with rates that stand still."""
    return kit.home(_space)[basis, "central"]


def no_shift() -> "Draws":
    """Nil in every scenario. Where no rate moves there is just one."""
    return np.zeros(1 if rates_move() == "none" else scenario_count())


def file_rate(t: int) -> "Draws":
    """The file's rate at the end of year t. Without a time 0, today's rate is the curve's."""
    first_time = int(parameter("scenario_file").times[0])
    if t == 0 and first_time:
        return no_shift() + forward_rate(1)
    return file_draws("rate", t + 1 - min(first_time, 1))


def rate_shift(t: int) -> "Draws":
    """The one-year rate at t, less today's forward rate for that year."""
    if t > years():
        return no_shift()
    if scenario_file() is not None:
        return file_rate(t) - forward_rate(t + 1)
    if rate_model() == "hull_white":
        return one_year_rate(t) - forward_rate(t + 1)
    return rate_persistence() * rate_shift(t - 1) + rate_step() * normal_draws("rates", t) if t else no_shift()


def cash_rate(t: int) -> "Draws":
    """The yield on cash in year t, which moves with the rate at the end of that year."""
    return forward_rate(t) + (rate_shift(t) if rates_move() in ("earned", "both") else no_shift())


def valuation_shift(t: int) -> "Draws":
    """The shift in the rates at which reserves and bonds are valued at t."""
    if stress == "rate_fall":
        return no_shift() - rate_fall()
    return rate_shift(t) if rates_move() in ("valuation", "both") else no_shift()


def valuation_rates(reporting: str, t: int) -> "Array":
    """For each year from t, the rate at which a basis discounts through it, before any shift."""
    later = range(t + 1, t + 1 + patterns().shares.shape[1])
    return np.array([adjusted_rate(s) if reporting == "fair_value" else forward_rate(s) for s in later])


def prices(reporting: str, t: int) -> "Array":
    """Scenarios by years from t: the value at t, on a basis, of 1 paid at the end of each year."""
    if reporting not in choices("reporting_basis"):
        raise kit.Refusal(f"{reporting} is not a basis. Choose from {', '.join(choices('reporting_basis'))}.")
    rates = valuation_shift(t)[:, None] + valuation_rates(reporting, t)
    if reporting == "undiscounted":
        return np.broadcast_to(1.0, rates.shape)
    if rates.min() <= -1:
        raise kit.Refusal(
            f"No {reporting} reserve exists at the end of year {t}: its rate is {rates.min():.1%}. "
            "Lower capital_ratio, required_spread or the volatility of rates."
        )
    return np.cumprod(1 / (1 + rates), axis=1)


def warn_scenarios_far_from_curve() -> "Rule":
    """The accounts, and the rate that an experiment holds still, follow the curve and not the file."""
    if scenario_file() is None:
        return kit.Rule(True, "")
    first = rate_shift(min(int(parameter("scenario_file").times[0]), 1))
    return kit.Rule(
        first.min() <= kit.ROUNDING and first.max() >= -kit.ROUNDING,
        "The scenario file's first rates are all on one side of the curve, which the accounts and any rate held still "
        "follow. Give the curve that the scenarios start from with --set curve.",
    )


