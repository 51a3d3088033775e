# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Cash flows and the best-estimate liability. A product gives its flows, and may value them its own way."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def opening_cf(t: int) -> "Vector":
    """Expected net outgo at the start of step t."""
    return zeros()


def closing_cf(t: int) -> "Vector":
    """Expected net outgo at the end of step t."""
    raise NotImplementedError("Each product defines closing_cf.")


def liability_cf(t: int) -> "Vector":
    """Expected net outgo of step t. All of it but opening_cf is valued as falling at the end of the step."""
    return opening_cf(t) + closing_cf(t) if 0 < t <= horizon() else zeros()


def bel(t: int) -> "Vector":
    """Best-estimate liability: the value at t of all later outgo, at risk-free rates."""
    if t >= horizon():
        return zeros()
    return opening_cf(t + 1) + (liability_cf(t + 1) - opening_cf(t + 1) + bel(t + 1)) / (1 + forward_rate(t + 1))


def fair_value(t: int) -> "Vector":
    """What another insurer would ask to take the liability on."""
    return bel(t) + mvm(t)


def check_fair_value() -> "Mask":
    """Fair value is the best estimate plus the margin."""
    return kit.agree([fair_value(0)], [bel(0), mvm(0)])


def check_bel_rolls_forward() -> "Mask":
    """The opening liability, with interest, pays every cash flow and leaves nothing."""
    steps = range(1, horizon() + 1)
    paid = ((liability_cf(t) + opening_cf(t) * forward_rate(t)) * discount_factor(t) for t in steps)
    return kit.agree([bel(0)], paid)


