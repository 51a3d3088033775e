# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""How widely the discounted benefits range with the fund, if nobody hedges them. Deaths and lapses are as expected."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def growth_variance(t: int) -> "Vector":
    """Variance of year t's crediting rate: that of the call, or of the whole share where the call cannot fail."""
    forward, strike, d1 = option_forward(t), option_strike(), option_score(t)
    square = forward**2 * np.exp(volatility() ** 2) * kit.normal_cdf(d1 + volatility())
    square = square - strike * (forward * kit.normal_cdf(d1) + option_payoff(t))
    variance = np.where(is_option(), square - option_payoff(t) ** 2, forward**2 * np.expm1(volatility() ** 2))
    return np.maximum(variance, 0)


def factor_variance(t: int) -> "Vector":
    """Variance of the discounted benefits from each 1 in the account at t. The years' credits are independent."""
    if t >= last_step():
        return zeros()
    later = survival_rate(t + 1) ** 2 * factor_variance(t + 1) * (expected_growth(t + 1) ** 2 + growth_variance(t + 1))
    return (growth_variance(t + 1) * year_end_factor(t + 1) ** 2 + later) / (1 + forward_rate(t + 1)) ** 2


def needs_simulation() -> "Mask":
    """Where the benefits have no closed form: with a terminal bonus, or where the account is simulated."""
    return (terminal_bonus_share() > 0) | is_simulated()


def simulated_sd() -> "Vector":
    """Standard deviation of the discounted accounts and bonus over the scenarios."""
    return (simulated_accounts() + bonus_weight()[:, None] * bonus_paths()).std(axis=1)


def simulated_sd_share(t: int) -> "Vector":
    """How much of that is left at t, if the relative variance resolves evenly over the years."""
    return kit.ratio(bel(t), bel(0)) * np.sqrt(remaining_term(t) / remaining_term(0))


def liability_sd(t: int) -> "Vector":
    """Standard deviation of the discounted benefits, from the expected account at t."""
    if capital_method() == "sd_series":
        return series_sd(t)
    exact = retrospective_reserve(t) * np.sqrt(factor_variance(t))
    return (
        np.where(needs_simulation(), simulated_sd() * simulated_sd_share(t), exact)
        if needs_simulation().any()
        else exact
    )


