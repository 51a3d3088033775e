# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Unpaid claims and their payment, at the end of each year, along a pattern."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = [
    ".GIPatterns"
]

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def unpaid_claims() -> "Vector":
    """Claims still to be paid, undiscounted, on this basis."""
    return field("unpaid_claims") * claims_factor()


def claims_factor() -> float:
    """The multiple of every point's claims that applies on this basis."""
    return parameter("claims_factor")


def years_developed() -> "Whole":
    """Years of the pattern that have already passed."""
    return field("years_developed")


def steps_left() -> "Whole":
    """Years of the pattern still to come."""
    return np.maximum(np.asarray(patterns().lengths)[pattern_row()] - years_developed(), 0)


def pattern_share(t: int) -> "Vector":
    """The pattern's share for the year that step t is to each point."""
    if t < 1:
        return zeros()
    year = np.minimum(years_developed() + t, patterns().shares.shape[1])
    return np.where(t <= steps_left(), patterns().shares[pattern_row(), year - 1], 0)


def share_unpaid(t: int) -> "Vector":
    """The share of the whole pattern that falls after t."""
    return pattern_share(t + 1) + share_unpaid(t + 1) if t < horizon() else zeros()


def ultimate_claims() -> "Vector":
    """The amount that the whole pattern would pay, given that the rest of it pays the unpaid claims."""
    return kit.ratio(unpaid_claims(), share_unpaid(0))


def claims(t: int) -> "Vector":
    """Claims paid at the end of year t. Recoveries are negative."""
    return ultimate_claims() * pattern_share(t)


def unpaid(t: int) -> "Vector":
    """Claims still unpaid at t, undiscounted."""
    return ultimate_claims() * share_unpaid(t)


def closing_cf(t: int) -> "Vector":
    """Claims are the only outgo."""
    return claims(t)


def size() -> "Vector":
    """A point's size is its unpaid claims."""
    return abs(unpaid_claims())


def require_pattern_left() -> "Rule":
    """Unpaid claims need some of the pattern left in which to be paid."""
    holds = (abs(share_unpaid(0)) > kit.ROUNDING) | (unpaid_claims() == 0) | (pattern_row() < 0)
    remedy = "leaves none of the pattern to pay the unpaid claims. Lower it, or give the pattern a tail."
    return kit.Rule(holds, remedy, "years_developed")


def warn_input_pattern_reversed() -> "Rule":
    """A rest of the pattern that nets to a recovery cannot pay positive claims without changing sign."""
    message = "the rest of the pattern nets to a recovery, so scaling it to the unpaid claims reverses its payments."
    return kit.Rule((share_unpaid(0) >= 0) | (unpaid_claims() <= 0), message)


def check_claims_add_up() -> "Mask":
    """The payments add up to the unpaid claims."""
    return kit.agree([unpaid_claims()], (claims(t) for t in range(1, horizon() + 1)))


