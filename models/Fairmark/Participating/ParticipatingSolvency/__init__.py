# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""How each reserve fares in the real world, for a policy still in force at t and before any payment then.

A `reserve_name` is "fair_value", "static", "retrospective", "dynamic", or one rule's, as "dynamic_2". Fair value is
here the value of the account alone: a terminal bonus comes only out of surplus, and no policyholder is owed the margin.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def reserve_paths(reserve_name: str, t: int) -> "Paths":
    """One policy's reserve along the paths of the chosen real-world model."""
    if reserve_name == "fair_value":
        return account_paths(real_world_model(), t) * account_factor(t)[:, None]
    if reserve_name == "retrospective":
        return account_paths(real_world_model(), t)
    if reserve_name == "static":
        return static_reserve_pp(t)[:, None]
    rule = int(reserve_name.partition("_")[2] or dynamic_rule())
    return dynamic_target(real_world_model(), rule, last_reset(t)) * price_to_maturity(t)[:, None]


def under_reserved(reserve_name: str, t: int) -> "Vector":
    """Chance that the reserve is below fair value by more than rounding."""
    return (reserve_paths(reserve_name, t) < reserve_paths("fair_value", t) * (1 - kit.ROUNDING)).mean(axis=1)


def reserve_cover(reserve_name: str, t: int) -> "Paths":
    """The share of the reserve that each 1 of today's assets has grown to cover."""
    return kit.ratio(fund_index(real_world_model(), t), reserve_paths(reserve_name, t))


def solvent(reserve_name: str, funding: str, t: int) -> "Vector":
    """Chance that risk-bearing capital, the assets less the reserve as a share of the reserve, is positive."""
    return (reserve_cover(reserve_name, t) * funded_assets(funding)[:, None] > 1 - kit.ROUNDING).mean(axis=1)


def cover_moments(reserve_name: str, t: int) -> "tuple[Vector, Vector]":
    """The mean and the variance of the cover."""
    return reserve_cover(reserve_name, t).mean(axis=1), reserve_cover(reserve_name, t).var(axis=1)


def rbc_mean(reserve_name: str, funding: str, t: int) -> "Vector":
    """Mean of risk-bearing capital."""
    return funded_assets(funding) * cover_moments(reserve_name, t)[0] - 1


def rbc_variance(reserve_name: str, funding: str, t: int) -> "Vector":
    """Variance of risk-bearing capital."""
    return funded_assets(funding) ** 2 * cover_moments(reserve_name, t)[1]


def tested_size(t: int) -> "Vector":
    """A point's weight in a group's tests at t: its size, until it has matured."""
    return size() * (t <= steps_left())


def weighted_adequacy(t: int) -> "Array":
    """By point and reserve, the chance of being under-reserved, times the point's weight."""
    chances = [under_reserved(name, min(t, last_step())) for name in tested_reserves()[1:]]
    return np.transpose(tested_size(t) * chances)


def weighted_solvency(measure: str, t: int) -> "Array":
    """By point, and by funding and reserve, a measure of risk-bearing capital times the point's weight."""
    cell, date = getattr(_space, measure), min(t, last_step())
    return np.transpose(
        tested_size(t) * [cell(name, funding, date) for funding in fundings() for name in tested_reserves()]
    )


