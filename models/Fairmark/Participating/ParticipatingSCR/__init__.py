# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The loss-absorbing capacity of future bonuses. Points and groups of points share these rules."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def bonus_absorbs_losses() -> str:
    """Whether terminal bonuses absorb the losses of the life stresses: yes, no, or auto for under a preset."""
    return parameter("bonus_absorbs_losses")


def absorbs_losses() -> bool:
    """Whether capital allows for the cut in terminal bonuses that a loss would bring."""
    is_chosen = is_preset() if bonus_absorbs_losses() == "auto" else bonus_absorbs_losses() == "yes"
    return is_chosen and capital_method() == "standard_formula" and margin() != "required_return"


def loss_absorption(runoff: str, t: int) -> "Vector":
    """The fall in the basic SCR at t when terminal bonuses bear their share, up to their value (Article 206)."""
    if not absorbs_losses():
        return zeros()
    return np.clip(bscr(runoff, t) - bscr(f"net_{runoff}", t), 0, np.maximum(future_bonus_value(t), 0))


