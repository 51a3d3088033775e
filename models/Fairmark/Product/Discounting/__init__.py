# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The curve on the projection's steps."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = [
    ".Inputs",
    ".YieldCurve"
]

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def steps_per_year() -> int:
    """Steps in a year: 1 or 12. A run replaces "auto" with what its points need, and until then it is 1."""
    return 1 if parameter("steps_per_year") == "auto" else int(parameter("steps_per_year"))


def later_dates() -> str:
    """Whether later balances use today's forward rates, or today's spot curve unchanged."""
    return parameter("later_dates")


def discount_factor(t: int) -> float:
    """Value today of 1 due at t. No stress moves the curve."""
    return zero_price(t / steps_per_year()) if stress == "none" else plain_basis().discount_factor(t)


def forward_rate(t: int) -> float:
    """Risk-free interest for step t, which runs from t - 1 to t. It is per step, not per year."""
    return discount_factor(t - 1) / discount_factor(t) - 1


def discount_matrix() -> "Array":
    """At [t, s], the value at t of 1 due at s; nil where s is before t."""
    dates = np.arange(horizon() + 1)
    prices = np.array([discount_factor(t) for t in range(horizon() + 1)])
    if later_dates() == "unchanged_spot":
        return np.triu(prices[abs(dates - dates[:, None])])
    return np.triu(prices / prices[:, None])


