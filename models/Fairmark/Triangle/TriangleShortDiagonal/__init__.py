# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""How far each origin has developed when the valuation date cuts its latest period short.

The curve between two ages is a guess at the shape of development. The short period's own claims show that shape too,
but with noise. The two are weighted by how exact each is. Shares here are of a whole origin's cost.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def previous_amount() -> "Vector":
    """Each origin's claims on the diagonal before the latest. Nil if it had none, or was already fully developed."""
    is_moving = (age() > 0) & (segment().months <= months_at_age()[age()])
    return amounts()[np.arange(len(age())), age() - 1] * is_moving


def previous_share() -> "Vector":
    """The share of its cost that each origin had developed on that diagonal."""
    return np.append(0, 1 / to_ultimate())[age()]


def share_of_period() -> "Vector":
    """The share of each origin's latest development period that has passed."""
    return 1 - (months_at_age()[age()] - months_developed()) / segment().step_months


def growth_shown() -> "Vector":
    """The share of its cost that an origin developed in the short period, going by its own growth."""
    return previous_share() * (kit.ratio(latest(), previous_amount(), otherwise=1) - 1)


def growth_variance() -> "Vector":
    """The variance of that share, from the sigma of the origin's step."""
    step_variance = np.append(0, link_variances())[age()] * share_of_period()
    return kit.ratio(previous_share() ** 2 * step_variance, abs(previous_amount()))


def shown_share() -> "Vector":
    """The share that each origin has developed, going by the short period's claims.

    In a month, origins of all ages together develop a month's worth of one origin's cost. So the youngest, which has no
    growth to show, has developed what the others leave of that.
    """
    of_all = share_of_period() * segment().step_months / segment().origin_months
    return np.where(age() > 0, previous_share() + growth_shown(), of_all - growth_shown().sum())


def shown_variance() -> "Vector":
    """The variance of that share. The youngest bears the others', twice for the factors, and any unseen development."""
    unseen = (
        (last_year_factor() * tail_factor() - 1) * share_of_period() * segment().step_months / segment().origin_months
    )
    return np.where(age() > 0, growth_variance(), 2 * growth_variance().sum() + unseen**2)


def shows_share() -> "Mask":
    """Whether the short period's claims say anything of the origin. For the youngest, every older one must be there."""
    older = (months_at_age()[amounts().shape[1] - 1] - months_at_age()[0]) // segment().origin_months
    is_whole = (previous_amount() > 0).sum() >= older > 0 and segment().step_months <= segment().origin_months
    return is_short() & (shown_share() > 0) & np.where(age() > 0, previous_amount() > 0, is_whole)


def curve_variance() -> "Vector":
    """The variance of the curve's share. Its error is nil at each age, and 6% of a step's development half way."""
    passed = curve_share(0) * earned_share() - previous_share()
    to_pass = 1 / to_ultimate()[age()] - curve_share(0) * earned_share()
    return kit.ratio(0.25 * passed * to_pass, abs(passed) + abs(to_pass)) ** 2


def short_diagonal_share() -> "Vector":
    """The share of the cost of its accidents so far that each origin has developed by the valuation date."""
    weight = kit.ratio(curve_variance(), curve_variance() + shown_variance()) * shows_share()
    return curve_share(0) + weight * (shown_share() / earned_share() - curve_share(0))


