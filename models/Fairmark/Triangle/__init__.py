# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Mack's error of a reserve, and the part of it that each future year resolves (Merz and Wuthrich).

A cell gives one value for each origin, and those that start with total_ one for the whole triangle. The variance of
a step is in proportion to the size of the amount that enters it, whatever its sign.
"""

from modelx.serialize.jsonvalues import *

def _formula(measure="projected"):
    return None


_bases = [
    ".Triangle.TriangleWarnings",
    ".Triangle.TriangleRefusals",
    ".Triangle.TrianglePayments",
    ".Triangle.TriangleMethods",
    ".Triangle.TriangleShortDiagonal",
    ".Triangle.TriangleAges",
    ".Triangle.TriangleTail",
    ".Triangle.TriangleFactors"
]

_allow_none = None

_spaces = [
    "TriangleAges",
    "TriangleErrors",
    "TriangleFactors",
    "TriangleMethods",
    "TrianglePayments",
    "TriangleRefusals",
    "TriangleShortDiagonal",
    "TriangleTail",
    "TriangleWarnings"
]

# ---------------------------------------------------------------------------
# Cells

def amount_at_risk() -> "Vector":
    """The ultimate cost on which each origin's error is measured. Under the chain ladder it is the ultimate itself.

    On paid claims it is the cost that the reserve implies, so the same reserve at the same age has the same error.
    """
    if is_incurred():
        return np.where(keeps_method(), method_expectation(), ultimate())
    return np.where(follows_pattern(), pattern_amount(), ultimate())


def projected() -> "Array":
    """Origins by steps: the claims with which an origin is expected to enter each step that it has still to pass."""
    return amount_at_risk()[:, None] / to_ultimate()[:-1] * (years_to_step() > 0)


def years_to_step() -> "Array":
    """Origins by steps: the future year in which the origin completes the step."""
    return np.ceil((months_at_age()[1:] - months_developed()[:, None]) / 12).astype(int)


def steps_before_first() -> "Vector":
    """The variance that an origin meets before the triangle's first age, as a multiple of the first step's.

    It is taken to grow with the factor to ultimate, as in the over-dispersed Poisson model.
    """
    if not len(factors()):
        return np.zeros(len(age()))
    before = earned_share() * share_developed(0) * to_ultimate()[0]
    multiple = kit.ratio((1 / before - 1) * factors()[0], factors()[0] - 1)
    return np.where(months_developed() < months_at_age()[0], np.maximum(multiple, 0), 0)


def share_waiting(t: int) -> "Array":
    """Origins by steps: the share of the step that the origin has still to pass after year t."""
    months_left = months_at_age()[1:] - months_developed()[:, None] - 12 * t
    early = steps_before_first()[:, None] * (np.arange(len(factors())) == 0) * (t == 0)
    return np.clip(months_left / segment().step_months, 0, 1) + early


def passing(t: int) -> "Array":
    """The projected claims that pass each step in year t."""
    return waiting(t - 1) - waiting(t) if t > 0 else np.zeros(projected().shape)


def waiting(t: int) -> "Array":
    """The projected claims that pass each step after year t."""
    return projected() * share_waiting(t)


def volumes_at(t: int) -> "Array":
    """The volume behind each factor once the diagonals up to t are known."""
    return volumes_at(t - 1) + abs(passing(t)).sum(axis=0) if t else volumes()


def weights() -> "Array":
    """Sigma squared of each step, carried to ultimate by the later factors."""
    return variances() * to_ultimate()[1:] ** 2


def mack_se(t: int) -> "Vector":
    """Mack's standard error of the reserve at t: the steps' own randomness, and the error in their factors."""
    return np.sqrt((abs(waiting(t)) + waiting(t) ** 2 / volumes_at(t)) @ weights())


def total_step_variances(t: int) -> "Array":
    """Each step's part in the total's squared error at t. The origins share the error in a factor."""
    return (abs(waiting(t)).sum(axis=0) + waiting(t).sum(axis=0) ** 2 / volumes_at(t)) * weights()


def total_mack_se(t: int) -> float:
    """Mack's standard error of the total reserve at t."""
    return float(np.sqrt(total_step_variances(t).sum()))


def one_year_se(t: int) -> "Vector":
    """Standard error of the change in ultimate cost in year t: the steps passed, and what others show of later ones."""
    own_steps = abs(passing(t)) + passing(t) * (passing(t) + 2 * waiting(t)) / volumes_at(t - 1)
    later_steps = waiting(t) ** 2 * (1 / volumes_at(t - 1) - 1 / volumes_at(t))
    return np.sqrt((own_steps + later_steps) @ weights())


def leverage(t: int) -> "Array":
    """The change in the total for a unit of surprise in year t: the unit, and the factor revised for later origins."""
    return 1 + np.sign(passing(t)) * waiting(t).sum(axis=0) / volumes_at(t)


def total_one_year_se(t: int) -> float:
    """Standard error of the change in the total ultimate cost in year t."""
    randomness = (abs(passing(t)) * leverage(t) ** 2).sum(axis=0)
    estimation = (passing(t) * leverage(t)).sum(axis=0) ** 2 / volumes_at(t - 1)
    return float(np.sqrt((randomness + estimation) @ weights()))


def unit_waiting(t: int) -> "Array":
    """The projected payments that pass each step after year t, for each unit of the origin's reserve."""
    return kit.ratio(1, share_to_come(0))[:, None] / to_ultimate()[:-1] * share_waiting(t)


def unit_payment(t: int) -> "Vector":
    """The share of each origin's reserve that the paid pattern pays in year t."""
    return kit.ratio(share_unpaid(12 * t - 12) - share_unpaid(12 * t), share_unpaid(0))


def unit_process(t: int) -> "Vector":
    """The variance from the randomness of year t, for each unit of the origin's reserve."""
    return abs(unit_waiting(t - 1) - unit_waiting(t)) @ weights()


def unit_estimation(t: int) -> "Vector":
    """The variance from the factors that year t resolves, for each unit of the origin's reserve squared."""
    resolved = unit_waiting(t - 1) ** 2 / volumes_at(t - 1) - unit_waiting(t) ** 2 / volumes_at(t)
    return np.maximum(resolved @ weights(), 0)


def shared_error(t: int) -> "Vector":
    """The covariance at t of a unit of each origin's reserve with the other origins, through the factors they share."""
    others = waiting(t).sum(axis=0) - waiting(t)
    return (unit_waiting(t) * others / volumes_at(t)) @ weights()


def unit_covariance(t: int) -> "Vector":
    """The part of that covariance which year t resolves."""
    return shared_error(t - 1) - shared_error(t)


def untailed_se() -> float:
    """Mack's standard error of the total, as it would be with no tail."""
    return float(np.sqrt(total_step_variances(0)[: len(link_factors())].sum())) / tail_factor()


def check_years_add_up() -> "Mask":
    """The squares of the one-year errors add up to the square of Mack's, for each origin and for the total."""
    years = range(1, horizon() + 1)
    total = kit.agree([total_mack_se(0) ** 2], (total_one_year_se(t) ** 2 for t in years))
    return kit.agree([mack_se(0) ** 2], (one_year_se(t) ** 2 for t in years)) & total


def is_plain_chain_ladder() -> bool:
    """Whether the triangle as read is projected by the averages of all its link ratios, with nothing selected."""
    is_whole = (amounts() == segment().amounts).all() and (is_included() == segment().known[:, 1:]).all()
    is_own = kit.agree([amount_at_risk()], [latest() * to_ultimate()[age()]]).all() and not is_short().any()
    return bool(is_whole and is_own and not is_selected().any())


def check_against_chainladder() -> "Mask":
    """Mack's error is chainladder's, wherever that package can read the triangle as it stands."""
    theirs = segment().mack_se if is_plain_chain_ladder() else None
    return np.full(len(age()), theirs is None or kit.agree([untailed_se()], [theirs], scale=abs(ultimate()).sum()))


