# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The reserve, which is the ultimate cost less payments to date, and its payment on the paid pattern."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def paid_triangle() -> "Space":
    """The space that projects the paid triangle. It is this one, unless this one projects incurred claims."""
    return kit.home(_space)["paid"] if is_incurred() else _space


def paid_to_date() -> "Vector":
    """Each origin's payments to date."""
    return paid_triangle().latest()


def case_reserves() -> "Vector":
    """Incurred claims less paid claims. Nil without an incurred triangle."""
    return latest() - paid_to_date()


def ibnr() -> "Vector":
    """Claims incurred but not reported, or not enough reported: the reserve less the case reserves."""
    return reserve(0) - case_reserves()


def outstanding() -> "Vector":
    """Each origin's ultimate cost less its payments to date, undiscounted."""
    return np.where(kit.agree([ultimate()], [paid_to_date()]), 0, ultimate() - paid_to_date())


def share_unpaid(months: int) -> "Vector":
    """The share of the paid pattern that is still ahead of each origin so many months after the valuation date."""
    return paid_triangle().share_to_come(months)


def pattern_movement() -> "Vector":
    """The share of the paid pattern that is ahead of each origin, with recoveries counted like payments."""
    months = range(0, paid_triangle().months_to_go() + segment().step_months, segment().step_months)
    return abs(np.diff([share_unpaid(month) for month in months], axis=0)).sum(axis=0)


def is_paid_projection() -> "Mask":
    """Whether the reserve is what the paid pattern itself projects, so that it needs no scaling."""
    return keeps_method() & (not is_incurred())


def follows_pattern() -> "Mask":
    """Whether the rest of the paid pattern can pay the reserve: it has not ended, turned round or cancelled out."""
    if is_paid_projection().all():
        return is_paid_projection()
    is_clear = abs(share_unpaid(0)) > least_net_share() * pattern_movement()
    return is_paid_projection() | (outstanding() == 0) | (is_clear & ((share_unpaid(0) > 0) | (outstanding() < 0)))


def pattern_amount() -> "Vector":
    """The amount that the whole paid pattern would pay, given that the rest of it pays the reserve."""
    return np.where(is_paid_projection(), method_expectation(), kit.ratio(outstanding(), share_unpaid(0)))


def unpaid_after(months: int) -> "Vector":
    """Payments expected after so many months. A reserve that cannot follow the pattern is paid evenly over a year."""
    within_a_year = outstanding() * max(1 - months / 12, 0)
    return np.where(follows_pattern(), pattern_amount() * share_unpaid(months), within_a_year)


def runoff_driver(months: int) -> "Vector":
    """What a model point's reserve runs off with: the payments after so many months, or with none the paid pattern."""
    return np.where(reserve(0) != 0, unpaid_after(months), share_unpaid(months))


def reserve_by(name: str) -> "Vector":
    """The reserve that the named method would give, undiscounted."""
    return ultimate_by(name) - paid_to_date()


def check_reserve() -> "Mask":
    """The reserve is the ultimate cost less payments to date. To select another, edit ultimate."""
    return kit.agree([reserve(0), paid_to_date()], [ultimate()], scale=pattern_amount())


