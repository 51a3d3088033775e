# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""How each reserve fares in the real world, for a policy still in force at t and before any payment then.

A `reserve_name` is "fair_value", "static", "retrospective", "dynamic", or one rule's, as "dynamic_2". Fair value is
here the value of the account alone: a terminal bonus comes only out of surplus, and no policyholder is owed the margin.
Risk-bearing capital is the assets less the reserve, as a share of the reserve before any premiums to come are deducted.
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
    if reserve_name == "retrospective":
        return account_paths(real_world_model(), t)
    if reserve_name == "static":
        return static_reserve_pp(t)[:, None]
    if reserve_name == "fair_value":
        value = account_paths(real_world_model(), t) * before_reinsurance().account_factor(t)[:, None]
        return value + premium_strain_pp(t)[:, None] if has_regular_premiums() else value
    rule = int(reserve_name.partition("_")[2] or dynamic_rule())
    value = dynamic_target(real_world_model(), rule, last_reset(t)) * price_to_maturity(t)[:, None]
    return value - premiums_to_come_pp(t)[:, None] if has_regular_premiums() else value


def premium_strain_pp(t: int) -> "Vector":
    """Value at t of the accounts that one policy's premiums to come will buy, less those premiums."""
    if t >= last_step():
        return zeros()
    strain = premium_credited_pp(t + 1) * (before_reinsurance().account_factor(t) - 1)
    return strain + survival_rate(t + 1) * premium_strain_pp(t + 1) / forward_growth(t + 1)


def least_adequate_paths(t: int) -> "Paths":
    """The least reserve that counts as meeting fair value, allowing for rounding."""
    return reserve_paths("fair_value", t) * (1 - kit.ROUNDING)


def under_reserved(reserve_name: str, t: int) -> "Vector":
    """Chance that the reserve is below fair value by more than rounding."""
    is_under = reserve_paths(reserve_name, t) < least_adequate_paths(t)
    return np.array([np.count_nonzero(point) for point in is_under]) / scenario_count()


def reserve_cover(reserve_name: str, t: int) -> "Paths":
    """The share of the reserve that each 1 of today's assets has grown to cover."""
    reserve_held = reserve_paths(reserve_name, t)
    gross = reserve_held + premiums_to_come_pp(t)[:, None] if has_regular_premiums() else reserve_held
    return kit.ratio(fund_index(real_world_model(), t), gross)


def premium_cover(reserve_name: str, t: int) -> "Paths":
    """The share of the reserve that the regular premiums from today cover: those paid by t, and those to come."""
    to_come = premiums_to_come_pp(t)[:, None]
    return kit.ratio(premium_assets(real_world_model(), t) + to_come, reserve_paths(reserve_name, t) + to_come)


def solvent(reserve_name: str, funding: str, t: int) -> "Vector":
    """Chance that risk-bearing capital is positive."""
    uncovered = 1 - kit.ROUNDING - (premium_cover(reserve_name, t) if has_regular_premiums() else 0)
    held = np.maximum(funded_assets(funding), kit.TOLERANCE)[:, None]
    is_solvent = reserve_cover(reserve_name, t) > uncovered / held
    return np.array([np.count_nonzero(point) for point in is_solvent]) / scenario_count()


def cover_moments(reserve_name: str, t: int) -> "tuple[Vector, Vector]":
    """The mean and the variance of the cover that each 1 of today's assets gives."""
    mean = reserve_cover(reserve_name, t).mean(axis=1)
    deviation = reserve_cover(reserve_name, t) - mean[:, None]
    return mean, np.einsum("ps,ps->p", deviation, deviation) / scenario_count()


def rbc_mean(reserve_name: str, funding: str, t: int) -> "Vector":
    """Mean of risk-bearing capital."""
    mean = funded_assets(funding) * cover_moments(reserve_name, t)[0] - 1
    return mean + premium_cover(reserve_name, t).mean(axis=1) if has_regular_premiums() else mean


def rbc_variance(reserve_name: str, funding: str, t: int) -> "Vector":
    """Variance of risk-bearing capital."""
    if not has_regular_premiums():
        return funded_assets(funding) ** 2 * cover_moments(reserve_name, t)[1]
    cover = reserve_cover(reserve_name, t) * funded_assets(funding)[:, None] + premium_cover(reserve_name, t)
    return cover.var(axis=1)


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


