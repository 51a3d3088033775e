# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The cost-of-capital rate that a price or another margin implies for a book. The margin is linear in that rate."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def margin_per_rate() -> "Vector":
    """The rise in the margin for each unit of the cost-of-capital rate."""
    held = sum((capital(t) * own_terms_factor(t) * discount_factor(t + 1) for t in range(horizon())), zeros())
    return held / steps_per_year() / (1 - tax_rate())


def rate_for_margin(target: float) -> float:
    """The rate at which the total's margin would be the target."""
    if margin_per_rate()[-1] == 0:
        raise kit.Refusal("No capital is held, so no cost-of-capital rate gives that margin. Choose another method.")
    return cost_of_capital_rate() + float((target - mvm(0)[-1]) / margin_per_rate()[-1])


def rate_for_price(price: float) -> float:
    """The rate at which the total's fair value would be the price."""
    return rate_for_margin(price - float(bel(0)[-1]))


