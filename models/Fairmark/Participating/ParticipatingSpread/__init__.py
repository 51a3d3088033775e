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
    forward, strike, d1, spread = option_forward(t), option_strike(), option_score(t), step_volatility(t)
    square = forward**2 * np.exp(spread**2) * kit.normal_cdf(d1 + spread)
    square = square - strike * (forward * kit.normal_cdf(d1) + option_payoff(t))
    variance = np.where(is_option(), square - option_payoff(t) ** 2, forward**2 * np.expm1(spread**2))
    return np.maximum(variance, 0)


def factor_variance(t: int) -> "Vector":
    """Variance of the discounted benefits from each 1 in the account at t. The years' credits are independent."""
    if t >= last_step():
        return zeros()
    later = survival_rate(t + 1) ** 2 * factor_variance(t + 1) * (expected_growth(t + 1) ** 2 + growth_variance(t + 1))
    return (growth_variance(t + 1) * year_end_factor(t + 1) ** 2 + later) / forward_growth(t + 1) ** 2


def benefit_variance_pp(t: int) -> "Vector":
    """Variance of one policy's discounted benefits, from the expected account at t and the premiums to come."""
    if t >= last_step():
        return zeros()
    step, staying = t + 1, survival_rate(t + 1) ** 2
    account_variance = (account_pp(t) + premium_credited_pp(step)) ** 2 * growth_variance(step)
    from_this_year = account_variance * (year_end_factor(step) ** 2 + staying * factor_variance(step))
    return (from_this_year + staying * benefit_variance_pp(step)) / forward_growth(step) ** 2


def risk_mean(t: int) -> "Vector":
    """Value at t of the benefits, which is the mean of their distribution. Premiums and expenses are certain."""
    return bel(t) - pols_if(t) * other_value_pp(t)


def needs_simulation() -> "Mask":
    """Where the benefits have no closed form: with a terminal bonus or a sum assured, or a simulated account."""
    return (terminal_bonus_share() > 0) | has_bonus() | (death_guarantee() > 0) | is_simulated()


def outlasts_capital() -> bool:
    """Whether a lifetime spread must be built up from each year's capital. It need not, as the benefits have one."""
    return False


def simulated_sd() -> "Vector":
    """Standard deviation of the discounted accounts, bonus and top-ups on death over the scenarios."""
    values = simulated_accounts() + bonus_weight()[:, None] * bonus_paths() + death_guarantee_values()
    return (values - values[:, :1]).std(axis=1)


def simulated_sd_share(t: int) -> "Vector":
    """The share of the simulated spread that is left at t, if the relative variance resolves evenly over the years."""
    return kit.ratio(risk_mean(t), risk_mean(0)) * np.sqrt(years_left(t) / years_left(0))


def liability_sd(t: int) -> "Vector":
    """Standard deviation of the discounted benefits, from the expected account at t."""
    if capital_method() == "sd_series":
        return series_sd(t)
    exact = pols_if(t) * np.sqrt(benefit_variance_pp(t)) * carry(t)
    if not needs_simulation().any():
        return exact
    return np.where(needs_simulation(), simulated_sd() * simulated_sd_share(t), exact)


