# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The fund and one policy's assets, over that policy's own years.

Step t ends on the policy's t-th anniversary from today. Between anniversaries the first step is the rest of a policy
year, and paths then differ by point.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def policy_discount(t: int) -> "Vector":
    """Value today of 1 due on the policy's date t."""
    return zeros() + discount_factor(t) * carry(t)


def forward_growth(t: int) -> "Vector":
    """What 1 becomes over step t at the risk-free rate."""
    return policy_discount(t - 1) / policy_discount(t)


def step_volatility(t: int) -> "Vector | float":
    """Standard deviation of the fund's log return over step t."""
    return volatility() * np.sqrt(step_share(t))


def growth_to_date(t: int) -> "Vector | float":
    """What 1 in the fund has already become, in the policy year that ends at t."""
    return 1 + return_to_date() if t == 1 else 1.0


def rest_of_year_jumps() -> "Paths":
    """The sum of the jumps before the next anniversary. Each of the first year's jumps falls at a random time."""
    in_year, share = poisson_draws("jump count", jump_rate(), 1), 1 - step_elapsed()[:, None]
    count = np.zeros((len(zeros()), scenario_count()))
    for jump in range(int(in_year.max())):
        count = count + (in_year > jump) * (kit.normal_cdf(normal_draws(f"jump time {jump}", 1)) <= share)
    return count * jump_mean() + np.sqrt(count) * jump_volatility() * normal_draws("jump size", 1)


def rest_of_year_growth(market: str) -> "Paths":
    """What 1 in the fund today becomes by the next anniversary.

    For valuation, the first year's log return is shrunk to the variance of the shorter time, and given its mean.
    """
    share = 1 - step_elapsed()[:, None]
    if market != "risk_neutral":
        diffusion = log_drift(market) * share + diffusion_volatility(market) * np.sqrt(share) * normal_draws(
            "equity", 1
        )
        return np.exp(diffusion + rest_of_year_jumps() if jump_variance(market) else diffusion)
    year = (1 + yearly_return(market, 1)) / (1 + forward_rate(1))
    shrunk = year ** np.sqrt(share)
    if scenario_file() is None:
        mean = np.exp(volatility() ** 2 * (share - np.sqrt(share)) / 2)
    else:
        mean = kit.ratio(shrunk.mean(axis=1, keepdims=True), year.mean() ** share)
    return forward_growth(1)[:, None] * kit.ratio(shrunk, mean)


def fund_return(market: str, t: int) -> "Draws":
    """The fund's simple return over the whole policy year that ends at t, with any part that is already past."""
    if not has_short_step() or (t > 1 and market != "risk_neutral"):
        return yearly_return(market, t)
    if t == 1:
        return (1 + return_to_date()[:, None]) * rest_of_year_growth(market) - 1
    return (1 + yearly_return(market, t)) * (forward_growth(t) / (1 + forward_rate(t)))[:, None] - 1


def fund_growth(market: str, t: int) -> "Draws":
    """What 1 in the fund becomes over step t."""
    growth = 1 + fund_return(market, t)
    return growth / (1 + return_to_date()[:, None]) if t == 1 and has_short_step() else growth


def fund_index(market: str, t: int) -> "Draws":
    """What 1 in the fund today has become by the policy's date t."""
    return fund_index(market, t - 1) * fund_growth(market, t) if t else np.ones(scenario_count())


def premium_assets(market: str, t: int) -> "Paths":
    """What the regular premiums from today have become in the fund at t."""
    if t == 0 or not has_regular_premiums():
        return zeros()[:, None]
    return (premium_assets(market, t - 1) + premium_credited_pp(t)[:, None]) * fund_growth(market, t)


def asset_paths(market: str, t: int) -> "Paths":
    """The assets behind one policy at t, before any payment."""
    held = assets()[:, None] * fund_index(market, t)
    return held + premium_assets(market, t) if has_regular_premiums() else held


def assets_pp(t: int) -> "Vector":
    """Expected assets behind one policy at t, when they earn the forward rates."""
    return (assets_pp(t - 1) + premium_credited_pp(t)) * forward_growth(t) if t else assets()


def at_maturity(line: str) -> "Paths":
    """The named paths, as they stand on the day that each point matures."""
    final = np.zeros((len(zeros()), scenario_count()))
    for t in maturity_steps():
        final[is_maturing(t)] = np.broadcast_to(kit.line(_space, line, t), final.shape)[is_maturing(t)]
    return final


