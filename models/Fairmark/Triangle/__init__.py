# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Mack's error of a chain-ladder reserve, and the part of it that each future year resolves (Merz and Wuthrich).

A cell gives one value for each origin, and those that start with total_ one for the whole triangle. The variance of
a step is in proportion to the size of the amount that enters it, whatever its sign.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = [
    ".Triangle.TriangleTail",
    ".Triangle.TriangleFactors"
]

_allow_none = None

_spaces = [
    "TriangleErrors",
    "TriangleFactors",
    "TriangleTail"
]

# ---------------------------------------------------------------------------
# Cells

def projected() -> "Array":
    """Origins by steps: the payments with which an origin is expected to enter each step that it has still to pass."""
    return ultimate()[:, None] / to_ultimate()[:-1] * (years_to_step() > 0)


def years_to_step() -> "Array":
    """Origins by steps: the future year in which the origin passes the step."""
    return np.arange(len(factors())) - age()[:, None] + 1


def passing(t: int) -> "Array":
    """The projected payments that pass each step in year t."""
    return projected() * (years_to_step() == t)


def waiting(t: int) -> "Array":
    """The projected payments that pass each step after year t."""
    return projected() * (years_to_step() > t)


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
    """Standard error of the change in ultimate cost in year t: the step passed, and what others show of later ones."""
    own_step = abs(passing(t)) + passing(t) ** 2 / volumes_at(t - 1)
    later_steps = waiting(t) ** 2 * (1 / volumes_at(t - 1) - 1 / volumes_at(t))
    return np.sqrt((own_step + later_steps) @ weights())


def leverage(t: int) -> "Array":
    """The change in the total for a unit of surprise in year t: the unit, and the factor revised for later origins."""
    return 1 + np.sign(passing(t)) * waiting(t).sum(axis=0) / volumes_at(t)


def total_one_year_se(t: int) -> float:
    """Standard error of the change in the total ultimate cost in year t."""
    randomness = (abs(passing(t)) * leverage(t) ** 2).sum(axis=0)
    estimation = (passing(t) * leverage(t)).sum(axis=0) ** 2 / volumes_at(t - 1)
    return float(np.sqrt((randomness + estimation) @ weights()))


def untailed_se() -> float:
    """Mack's standard error of the total, as it would be with no tail."""
    return float(np.sqrt(total_step_variances(0)[: len(link_factors())].sum())) / tail_factor()


def check_years_add_up() -> "Mask":
    """The squares of the one-year errors add up to the square of Mack's, for each origin and for the total."""
    years = range(1, horizon() + 1)
    total = kit.agree([total_mack_se(0) ** 2], (total_one_year_se(t) ** 2 for t in years))
    return kit.agree([mack_se(0) ** 2], (one_year_se(t) ** 2 for t in years)) & total


def check_against_chainladder() -> "Mask":
    """Mack's error is chainladder's, wherever that package can read the triangle as it stands."""
    theirs = segment().mack_se
    return np.full(len(age()), theirs is None or kit.agree([untailed_se()], [theirs], scale=abs(ultimate()).sum()))


