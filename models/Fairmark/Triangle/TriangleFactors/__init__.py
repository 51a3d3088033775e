# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The chain ladder on one triangle of cumulative claims: its factors, their variances and the projection.

Ages count development periods from 0, and step j leads from age j to age j + 1.
The steps of any tail follow those of the triangle.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def paid_segment() -> "Any":
    """The segment's paid triangle as it was read, which holds its incurred triangle too if it has one."""
    return Data.block(kit.home_name(_space)).rows


def is_incurred() -> bool:
    """Whether this space projects incurred claims. Triangle does wherever it has them, and Triangle["paid"] never."""
    return measure != "paid" and paid_segment().incurred is not None


def segment() -> "Any":
    """The triangle that this space projects, with the actuary's judgement on it and what chainladder fitted to it."""
    return paid_segment().incurred if is_incurred() else paid_segment()


def paid() -> "Array":
    """Cumulative payments, origins by ages. Nil where there is no value."""
    return paid_segment().amounts


def amounts() -> "Array":
    """The cumulative claims that this space projects, paid or incurred, origins by ages."""
    return segment().amounts if is_incurred() else paid()


def age() -> "Whole":
    """The age under which each origin's latest amount stands."""
    return segment().ages


def latest() -> "Vector":
    """Each origin's claims to date, paid or incurred."""
    return amounts()[np.arange(len(age())), age()]


def observed() -> "Array":
    """Origins by the triangle's steps: true where the step has run its full length, and both ends have a value."""
    is_over = months_at_age()[1 : amounts().shape[1]] <= months_developed()[:, None]
    return segment().known[:, :-1] & segment().known[:, 1:] & is_over


def has_link_ratio() -> "Array":
    """Origins by steps: true where an observed step starts from an amount other than nil."""
    return observed() & (amounts()[:, :-1] != 0)


def link_ratios() -> "Array":
    """Origins by steps: the amount at the end of an observed step over that at its start. Nil where there is none."""
    return kit.ratio(amounts()[:, 1:], amounts()[:, :-1]) * observed()


def is_excluded() -> "Array":
    """Origins by steps: true where the actuary has excluded the link ratio."""
    return segment().excluded


def diagonals_averaged() -> int:
    """How many of each step's latest link ratios are averaged."""
    return int(segment().last or len(age()))


def is_included() -> "Array":
    """Origins by steps: true where the link ratio counts in its step's average."""
    rank_from_latest = observed()[::-1].cumsum(axis=0)[::-1]
    return observed() & (rank_from_latest <= diagonals_averaged()) & ~is_excluded()


def opening() -> "Array":
    """Claims at the start of each step that counts in an average."""
    return amounts()[:, :-1] * is_included()


def closing() -> "Array":
    """Claims at the end of each step that counts in an average."""
    return amounts()[:, 1:] * is_included()


def has_factor() -> "Array":
    """For each step, whether the ratio of its sums means something: both have the triangle's sign, or nothing moves."""
    least, sign = kit.TOLERANCE * abs(amounts()).max(), 1 if amounts().max() > 0 else -1
    is_still = (opening() == closing()).all(axis=0) & (abs(opening().sum(axis=0)) > least)
    return is_still | ((sign * opening().sum(axis=0) > least) & (sign * closing().sum(axis=0) > least))


def has_exposure() -> "Mask":
    """Whether the origin's method has anything to project: claims to date, or a premium."""
    return (latest() != 0) | (uses_premium() & (given_premium() != 0))


def is_needed() -> "Array":
    """For each step, whether an origin with anything to project has still to pass it."""
    is_ahead = months_at_age()[1 : amounts().shape[1]] > months_developed()[:, None]
    return np.count_nonzero(is_ahead & has_exposure()[:, None], axis=0) > 0


def weighted_factors() -> "Array":
    """The volume-weighted average of each step's link ratios, and 1 where there is none."""
    return np.where(has_factor(), kit.ratio(closing().sum(axis=0), opening().sum(axis=0)), 1.0)


def average_factors() -> "Array":
    """The factor that each step has unless one is selected: its weighted average, or 1 if that differs by rounding."""
    return np.where(abs(weighted_factors() - 1) > kit.TOLERANCE, weighted_factors(), 1.0)


def link_factors() -> "Array":
    """The selected factor of each step: the judgement file's, or else the average. Edit this cell to select another."""
    return np.where(np.isnan(segment().selected_factors), average_factors(), segment().selected_factors)


def is_selected() -> "Array":
    """For each step, whether its factor is the actuary's own, by the judgement file or by an edit."""
    return ~np.isnan(segment().selected_factors) | (abs(link_factors() - weighted_factors()) > kit.ROUNDING)


def link_volumes() -> "Array":
    """The volume behind each factor, whose variance is sigma squared over it.

    A negative amount adds noise. A factor with no link ratios behind it counts as resting on one large origin.
    """
    volume = kit.ratio(opening().sum(axis=0) ** 2, abs(opening()).sum(axis=0))
    return np.where(has_factor(), volume, abs(amounts()).max() or 1.0)


def measures_sigma() -> "Array":
    """Origins by steps: the link ratios behind each sigma. One diagonal has no spread, so then all are used."""
    return is_included() if diagonals_averaged() > 1 else observed() & ~is_excluded()


def ratio_counts() -> "Array":
    """The number of link ratios behind each sigma. An origin that starts a step at nil has none."""
    return (measures_sigma() & has_link_ratio()).sum(axis=0) * has_factor()


def deviations() -> "Array":
    """Origins by steps: the closing amount less what the average gives, over the root of the opening amount."""
    start, end = amounts()[:, :-1] * measures_sigma(), amounts()[:, 1:] * measures_sigma()
    average = kit.ratio(end.sum(axis=0), start.sum(axis=0))
    return kit.ratio(end - average * start, np.sqrt(abs(start)))


def sample_variances() -> "Array":
    """Mack's sigma squared, for each step that has two link ratios or more. A selected factor does not move it."""
    return kit.ratio((deviations() ** 2).sum(axis=0), np.maximum(ratio_counts() - 1, 0))


def earlier_steps(step: int) -> "Array":
    """The last two steps before this one that have a variance, or as many as there are."""
    return np.flatnonzero(has_variance()[:step])[-2:]


def has_residual() -> "Array":
    """Origins by steps: true where a link ratio can be set against a sigma that its own step measures."""
    return has_link_ratio() & (ratio_counts() > 1)


def residuals() -> "Array":
    """Origins by steps: how many standard deviations each link ratio lies above the selected factor."""
    start, end = amounts()[:, :-1] * observed(), amounts()[:, 1:] * observed()
    return kit.ratio(end - link_factors() * start, np.sqrt(abs(start) * link_variances()))


def has_variance() -> "Array":
    """For each step, whether it or an earlier step has the two link ratios that measure a variance."""
    return (has_factor() | is_selected()) & np.logical_or.accumulate(ratio_counts() > 1)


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


def sigmas() -> "Array":
    """Mack's sigma of every step."""
    return np.sqrt(variances())


def volumes() -> "Array":
    """The volume behind every factor."""
    return np.append(link_volumes(), tail_volumes())


def to_ultimate() -> "Array":
    """For each age, the product of all later factors."""
    return np.append(np.cumprod(factors()[::-1])[::-1], 1.0)


def pattern() -> "Array":
    """The share of the ultimate cost that is paid, or incurred, at each age."""
    return np.diff(1 / to_ultimate(), prepend=0)


def ultimate() -> "Vector":
    """Each origin's ultimate cost of the accidents that have happened: the selected amount, or else its method's."""
    return np.where(np.isnan(selected_ultimate()), method_ultimate(), selected_ultimate())


def horizon() -> int:
    """Years until every origin is fully developed and fully paid."""
    months = max(months_to_go(), paid_triangle().months_to_go(), int(not follows_pattern().all()))
    return int(np.ceil(months / 12))


def payments(t: int) -> "Vector":
    """Payments expected in future year t. Recoveries are negative."""
    return reserve(t - 1) - reserve(t) if t > 0 else np.zeros(len(age()))


def reserve(t: int) -> "Vector":
    """Payments expected after t, undiscounted."""
    return unpaid_after(12 * t)


def check_payments_add_up() -> "Mask":
    """The payments of the future years add up to the reserve. To change them, edit ultimate or link_factors."""
    return kit.agree([reserve(0)], (payments(t) for t in range(1, horizon() + 1)), scale=ultimate())


def check_pattern() -> "Mask":
    """The pattern is that of the factors. To select another, edit link_factors or tail_factors."""
    return np.full(len(age()), kit.agree([pattern().cumsum()], [1 / to_ultimate()], scale=abs(pattern()).sum()).all())


def check_factors() -> "Mask":
    """Each average of all a step's link ratios is chainladder's. To select another factor, edit link_factors."""
    whole = segment().known[:, :-1] & segment().known[:, 1:]
    is_as_read = (opening() == segment().amounts[:, :-1] * whole) & (closing() == segment().amounts[:, 1:] * whole)
    holds = kit.agree([weighted_factors()], [segment().factors]) | ~is_as_read.all(axis=0) | ~has_factor()
    return np.full(len(age()), holds.all())


# ---------------------------------------------------------------------------
# References

measure = "projected"

Data = ("Interface", ("...", "Data"), "absolute")