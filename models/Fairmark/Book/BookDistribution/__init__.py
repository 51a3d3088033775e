# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Margins read off a group's own distribution.

The group has the chosen shape, with its own mean and standard deviation. Points that move as one need no such fit,
since their quantiles add up, so the fit is corrected towards that sum as far as the group is undiversified.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def has_own_distribution() -> bool:
    """Whether the points' standard deviations are combined by their correlation."""
    return "pooled:liability_sd" in totals().series


def undiversified_sd(t: int) -> "Vector":
    """Standard deviation of the group if its points moved as one."""
    return abs(total("pooled:liability_sd", t))


def undiversified_margin(t: int) -> "Vector":
    """The group's margin if its points moved as one: the sum of theirs, less those of recoveries."""
    return total(f"pooled:{margin()}_margin", t) * np.where(total("pooled:liability_sd", t) < 0, -1, 1)


def shape_correction(t: int) -> "Vector":
    """What the fitted shape misses if the points move as one, times the share of that variance that is kept."""
    missed = undiversified_margin(t) - kit.line(_space, f"{margin()}_excess:undiversified_sd", t)
    return missed * np.minimum(kit.ratio(liability_sd(t), undiversified_sd(t)) ** 2, 1)


def distribution_margin(t: int) -> "Vector":
    """The percentile, tail or standard-deviation margin of the group as a whole."""
    fitted = kit.line(_space, f"{margin()}_excess:liability_sd", t)
    return fitted + shape_correction(t) if has_own_distribution() else fitted


def fitted_margin() -> "Vector":
    """Today's margin as the fitted shape measures it."""
    return mvm(0) - shape_correction(0) if margin() == "percentile" and has_own_distribution() else mvm(0)


def adds_up_years() -> "Mask":
    """Whether the group's margin is for the whole run-off, and its only measure of risk is each year's capital."""
    return total_of("is_sd_implied") == totals().counts if "is_sd_implied" in totals().values else zeros() != 0


def confidence_sd() -> "Vector":
    """The standard deviation on the margin's own horizon. For a whole run-off, the variances of its steps add up."""
    if not adds_up_years().any():
        return liability_sd(0)
    lifetime = np.sqrt(sum((step_sd_today(t) ** 2 for t in range(horizon())), zeros()))
    return np.where(adds_up_years(), lifetime, liability_sd(0))


def step_sd_today(t: int) -> "Vector":
    """Standard deviation of what the step after t reveals, valued today and diversified."""
    if margin() == "required_return":
        return total("step_sd_today", t) * kit.ratio(liability_sd(0), total_of("opening_sd"), otherwise=1)
    return total("step_sd_today", t) * diversification_ratio(t)


