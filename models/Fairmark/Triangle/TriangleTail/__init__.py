# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The uncertainty of a tail, measured for the tail as one step and then shared among its periods."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def tail_factors() -> "Array":
    """The factor of each period past the triangle's last age. There are none without a tail."""
    return segment().tail


def tail_factor() -> float:
    """The whole tail as one factor."""
    return float(tail_factors().prod())


def varying_steps() -> "Array":
    """The triangle's steps whose link ratios differ, counted from 0."""
    return np.flatnonzero(link_variances() > 0)


def factor_trend() -> "Array":
    """Slope and intercept, by step, of the logarithm of the factors' excess over 1. Nil without two such factors."""
    steps = np.flatnonzero(np.greater(link_factors(), 1))
    return np.polyfit(steps, np.log(factors()[steps] - 1), 1) if len(steps) > 1 else np.zeros(2)


def tail_has_trend() -> bool:
    """Whether factors fall with age, and place the tail among the steps or no more than as far again past them."""
    if factor_trend()[0] >= 0 or len(varying_steps()) < 2:
        return False
    return 0 <= tail_position() <= 2 * len(link_factors())


def tail_position() -> float:
    """The step at which the trend of the factors would give the tail factor."""
    return float((np.log(abs(tail_factor() - 1)) - factor_trend()[1]) / factor_trend()[0])


def carried_to_tail(line: str) -> float:
    """A figure of the steps, read off its log-linear trend at the tail's position; or else its last value."""
    values = kit.line(_space, line)[varying_steps()]
    if not tail_has_trend():
        return float(values[-1]) if len(values) else 0.0
    return float(np.exp(np.polyval(np.polyfit(varying_steps(), np.log(values), 1), tail_position())))


def tail_opening() -> "Array":
    """Payments at the start of each period of the tail, for each unit paid when the tail begins."""
    return np.cumprod(tail_factors()) / tail_factors()


def tail_variances() -> "Array":
    """Sigma squared of each period, such that the tail's variance emerges in step with its payments."""
    if not len(tail_factors()):
        return tail_factors()
    shares = tail_opening() * (tail_factors() - 1) / (tail_factor() - 1)
    growth_after = tail_factor() / np.cumprod(tail_factors())
    return carried_to_tail("link_variances") * shares / (tail_opening() * growth_after**2)


def tail_volumes() -> "Array":
    """The volume that the tail's standard error stands for, grown to each of its periods."""
    if not len(tail_factors()):
        return tail_factors()
    return (carried_to_tail("link_volumes") or 1.0) * tail_opening()


