# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The chain ladder on one triangle of cumulative payments: its factors, their variances and the projection.

Ages count from 0, and step j leads from age j to age j + 1. The steps of any tail follow those of the triangle.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def segment() -> "Any":
    """The triangle, with the factors and the tail that chainladder fitted to it."""
    return Data.block(kit.home_name(_space)).rows


def paid() -> "Array":
    """Cumulative payments, origins by ages. Nil where there is no value."""
    return segment().paid


def age() -> "Whole":
    """Each origin's latest age."""
    return segment().ages


def latest() -> "Vector":
    """Each origin's payments to date."""
    return paid()[np.arange(len(age())), age()]


def observed() -> "Array":
    """Origins by the triangle's steps: true where both ends of the step have a value."""
    return segment().known[:, :-1] & segment().known[:, 1:]


def opening() -> "Array":
    """Payments at the start of each observed step."""
    return paid()[:, :-1] * observed()


def closing() -> "Array":
    """Payments at the end of each observed step."""
    return paid()[:, 1:] * observed()


def has_factor() -> "Array":
    """For each step, whether the ratio of its sums means something: both have the triangle's sign, or nothing moves."""
    least, sign = kit.TOLERANCE * abs(paid()).max(), 1 if paid().max() > 0 else -1
    is_still = (opening() == closing()).all(axis=0) & (abs(opening().sum(axis=0)) > least)
    return is_still | ((sign * opening().sum(axis=0) > least) & (sign * closing().sum(axis=0) > least))


def is_needed() -> "Array":
    """For each step, whether an origin with payments has still to pass it."""
    return ((age()[:, None] <= np.arange(opening().shape[1])) & (latest() != 0)[:, None]).any(axis=0)


def link_factors() -> "Array":
    """The volume-weighted factor of each step, and 1 where there is none or it differs only by rounding."""
    return np.where(has_factor() & (abs(segment().factors - 1) > kit.TOLERANCE), segment().factors, 1.0)


def link_volumes() -> "Array":
    """The volume behind each factor, whose variance is sigma squared over it. A negative amount adds noise."""
    return np.where(has_factor(), kit.ratio(opening().sum(axis=0) ** 2, abs(opening()).sum(axis=0)), 1.0)


def ratio_counts() -> "Array":
    """The number of link ratios in each step. An origin that starts a step at nil has none."""
    return (opening() != 0).sum(axis=0) * has_factor()


def sample_variances() -> "Array":
    """Mack's sigma squared, for each step that has two link ratios or more."""
    squares = kit.ratio((closing() - link_factors() * opening()) ** 2, abs(opening()))
    return kit.ratio(squares.sum(axis=0), np.maximum(ratio_counts() - 1, 0))


def earlier_steps(step: int) -> "Array":
    """The last two steps before this one that have a variance, or as many as there are."""
    return np.flatnonzero(has_variance()[:step])[-2:]


def has_variance() -> "Array":
    """For each step, whether it or an earlier step has the two link ratios that measure a variance."""
    return has_factor() & np.logical_or.accumulate(ratio_counts() > 1)


def link_variance(step: int) -> float:
    """Sigma squared. With one link ratio, Mack's rule carries on the fall of the two before, and allows no rise."""
    if ratio_counts()[step] > 1 or not has_variance()[step]:
        return float(sample_variances()[step])
    before = [link_variance(int(earlier)) for earlier in earlier_steps(step)]
    return min(*before, float(kit.ratio(before[-1] ** 2, before[0])))


def link_variances() -> "Array":
    """Sigma squared of each of the triangle's steps."""
    return np.array([link_variance(step) for step in range(len(link_factors()))])


def factors() -> "Array":
    """The factor of every step, the tail's included."""
    return np.append(link_factors(), tail_factors())


def variances() -> "Array":
    """Sigma squared of every step."""
    return np.append(link_variances(), tail_variances())


def volumes() -> "Array":
    """The volume behind every factor."""
    return np.append(link_volumes(), tail_volumes())


def to_ultimate() -> "Array":
    """For each age, the product of all later factors."""
    return np.append(np.cumprod(factors()[::-1])[::-1], 1.0)


def pattern() -> "Array":
    """The share of the ultimate cost that is paid at each age."""
    return np.diff(1 / to_ultimate(), prepend=0)


def ultimate() -> "Vector":
    """Each origin's ultimate cost."""
    return latest() * to_ultimate()[age()]


def horizon() -> int:
    """Years until the youngest origin is fully paid."""
    return int(len(factors()) - age().min())


def payments(t: int) -> "Vector":
    """Payments expected in future year t. Recoveries are negative."""
    if not 0 < t <= horizon():
        return np.zeros(len(age()))
    return ultimate() * np.append(pattern(), np.zeros(t))[age() + t]


def reserve(t: int) -> "Vector":
    """Payments expected after t, undiscounted. Payments and recoveries that cancel leave exactly nil."""
    share = 1 - 1 / to_ultimate()[np.minimum(age() + t, len(factors()))]
    return ultimate() * np.where(abs(share) > kit.ROUNDING, share, 0)


def check_payments_add_up() -> "Mask":
    """The payments of the future years add up to the reserve."""
    return kit.agree([reserve(0)], (payments(t) for t in range(1, horizon() + 1)), scale=ultimate())


def check_factors() -> "Mask":
    """Each factor is the ratio of the payments at the two ends of its step, true zeros included."""
    holds = kit.agree([link_factors() * opening().sum(axis=0)], [closing().sum(axis=0)])
    return np.full(len(age()), (holds | ~has_factor()).all())


# ---------------------------------------------------------------------------
# References

Data = ("Interface", ("...", "Data"), "absolute")