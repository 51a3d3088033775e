# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""How old each origin is, how many of its accidents have happened, and how far those have developed.

Development is read against the average age of the accidents so far. That puts an origin which is still running, and a
date between two diagonals, on the same curve as the rest.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def months_at_age() -> "Array":
    """For each age, the tail's included, the months since the origin began."""
    return segment().first_months + segment().step_months * np.arange(amounts().shape[1] + len(tail_factors()))


def months_developed() -> "Whole":
    """Months from the start of each origin to the valuation date, but no more than the triangle's last age."""
    return np.minimum(segment().months, months_at_age()[amounts().shape[1] - 1])


def months_to_go() -> int:
    """Months until the youngest origin reaches the last age."""
    return int(months_at_age()[-1] - months_developed().min())


def is_short() -> "Mask":
    """Whether the valuation date cuts the origin's latest development period short."""
    return months_developed() < months_at_age()[age()]


def accident_shares() -> "Array":
    """The share of an origin's accidents in each of its months. Policies written evenly spread them over their term."""
    shares = np.ones(segment().origin_months)
    if segment().cover_months:
        shares = np.convolve(np.convolve(shares, np.ones(segment().cover_months)), [0.5, 0.5])
    return shares / shares.sum()


def earned_by_month() -> "Array":
    """The share of an origin's accidents that have happened after 0, 1, 2 and more months, until all have."""
    return np.concatenate([[0], accident_shares().cumsum()[:-1], [1]])


def accident_month() -> "Array":
    """The average date of those accidents, in months since the origin began."""
    middles = np.arange(len(accident_shares())) + 0.5
    return kit.ratio(np.append(0, (middles * accident_shares()).cumsum()), earned_by_month())


def earned_share() -> "Vector":
    """The share of each origin's accidents that have happened by the valuation date."""
    return earned_by_month()[np.minimum(segment().months, len(accident_shares()))]


def accident_age() -> "Vector":
    """The average age of each origin's accidents at the valuation date, in months."""
    return np.subtract(months_developed(), accident_month()[np.minimum(months_developed(), len(accident_shares()))])


def accident_age_at_age() -> "Array":
    """For each age of the triangle, the average age in months of the accidents that have happened by then."""
    return months_at_age() - accident_month()[np.minimum(months_at_age(), len(accident_shares()))]


def developed_at_age() -> "Array":
    """For each age, the share that is paid, or incurred, of the cost of the accidents that have happened by then."""
    return 1 / to_ultimate() / earned_by_month()[np.minimum(months_at_age(), len(accident_shares()))]


def development_curve() -> "Any":
    """That share as a function of accident age: a smooth curve from nil through each age, which never overshoots."""
    from scipy.interpolate import PchipInterpolator

    ages = np.concatenate([[0], accident_age_at_age(), accident_age_at_age()[-1:] + 1])
    return PchipInterpolator(ages, np.concatenate([[0], developed_at_age(), developed_at_age()[-1:]]))


def curve_share(months: int) -> "Vector":
    """Where each origin stands on that curve so many months after the valuation date."""
    return development_curve()(np.minimum(accident_age() + months, accident_age_at_age()[-1]))


def share_developed(months: int) -> "Vector":
    """The share of each origin's ultimate cost that is paid, or incurred, so many months after the valuation date."""
    return short_diagonal_share() if months == 0 and is_short().any() else curve_share(months)


def share_to_come(months: int) -> "Vector":
    """The rest of that cost. Payments and recoveries that cancel leave exactly nil."""
    share = 1 - share_developed(months)
    return np.where(abs(share) > kit.ROUNDING, share, 0)


