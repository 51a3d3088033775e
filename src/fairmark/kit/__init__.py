"""What formulas may use, through the model's reference `kit`: types, plumbing and plain numerics.

The audit trail cannot see inside these functions, so none of them holds an actuarial rule.
"""

from fairmark.kit.arrays import (
    ROUNDING,
    TOLERANCE,
    agree,
    correlation_matrix,
    distinct_lives,
    frame,
    greatest,
    least,
    positions,
    product,
    ratio,
    smith_wilson_price,
)
from fairmark.kit.editing import correct_modelx
from fairmark.kit.feed import feed
from fairmark.kit.item_spaces import quicken_item_spaces
from fairmark.kit.lookups import each_table, look_up, step_function, step_rate, yearly_rate
from fairmark.kit.options import black_put, break_even, decayed, standard_score
from fairmark.kit.returns import rates_of_return
from fairmark.kit.rules import Refusal, Rule, refuse
from fairmark.kit.spaces import home, home_name, line, names_read
from fairmark.kit.statistics import normal_cdf, normal_density, normal_quantile, quantile_excess

__all__ = [
    "ROUNDING",
    "SPECK",
    "TOLERANCE",
    "Refusal",
    "Rule",
    "agree",
    "black_put",
    "break_even",
    "correlation_matrix",
    "decayed",
    "distinct_lives",
    "each_table",
    "feed",
    "frame",
    "greatest",
    "home",
    "home_name",
    "least",
    "line",
    "look_up",
    "names_read",
    "normal_cdf",
    "normal_density",
    "normal_quantile",
    "positions",
    "product",
    "quantile_excess",
    "rates_of_return",
    "ratio",
    "refuse",
    "smith_wilson_price",
    "standard_score",
    "step_function",
    "step_rate",
    "yearly_rate",
]

SPECK = TOLERANCE
"""The name under which older workspaces read TOLERANCE."""

correct_modelx()
quicken_item_spaces()
