# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The put as its source worked it, with three slips. It is for reconciling to the source only."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = [
    ".CalibratePut"
]

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def expected_payoff() -> "Vector":
    """The mean payoff at that other drift."""
    return mean_payoff("published_drift")


def best_estimate() -> "Vector":
    """The expected payoff, not discounted."""
    return expected_payoff()


def implied_rate() -> "Vector":
    """The margin over the capital, with the charge not discounted."""
    return implied_margin() / capital()


def published_drift() -> float:
    """The drift that the source's mean payoff uses, in place of the one that it states."""
    return parameter("published_drift")


