"""What formulas may use, through the model's reference `kit`: types, plumbing and plain numerics.

The audit trail cannot see inside these functions, so none of them holds an actuarial rule.
"""

import sys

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
from fairmark.kit.feed import feed
from fairmark.kit.lookups import each_table, look_up, step_function, step_rate, yearly_rate
from fairmark.kit.matrices import quadratic_form, weighted_product
from fairmark.kit.options import black_put, break_even, decayed, standard_score
from fairmark.kit.returns import rates_of_return
from fairmark.kit.rules import Refusal, Rule, refuse
from fairmark.kit.spaces import home, home_name, line, names_read
from fairmark.kit.statistics import normal_cdf, normal_density, normal_quantile, quantile_excess
from fairmark.process import is_own_process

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
    "quadratic_form",
    "quantile_excess",
    "rates_of_return",
    "ratio",
    "refuse",
    "smith_wilson_price",
    "standard_score",
    "step_function",
    "step_rate",
    "weighted_product",
    "yearly_rate",
]

SPECK = TOLERANCE
"""The name under which older workspaces read TOLERANCE."""


def patch_modelx() -> None:
    """Put in place the corrections that Fairmark's models need. A second call changes nothing."""
    from fairmark.kit.editing import correct_modelx
    from fairmark.kit.item_spaces import quicken_item_spaces

    correct_modelx()
    quicken_item_spaces()


# A user may open the model with modelx at any time. The command does so only through engine.live, if at all.
if not is_own_process() or "modelx" in sys.modules:
    patch_modelx()
