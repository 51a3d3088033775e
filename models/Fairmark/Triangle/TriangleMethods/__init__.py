# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Each origin's ultimate cost by chain ladder, Bornhuetter-Ferguson and Cape Cod, and the actuary's selection.

All are for the accidents that have happened by the valuation date. A figure that lacks an input is NaN.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def method() -> "Labels":
    """The method of each origin: chain_ladder, bornhuetter_ferguson or cape_cod."""
    return segment().methods


def given_premium() -> "Vector":
    """Each origin's premium, as the file gives it."""
    return segment().premiums


def loss_ratio() -> "Vector":
    """The loss ratio that the actuary expects of each origin."""
    return segment().loss_ratios


def selected_ultimate() -> "Vector":
    """The ultimate cost that the actuary has selected, as such or as a reserve. NaN where there is none."""
    from_reserve = paid_to_date() + segment().selected_reserves
    return np.where(np.isnan(segment().selected_ultimates), from_reserve, segment().selected_ultimates)


def uses_premium() -> "Mask":
    """Whether the origin's ultimate cost rests on its premium."""
    is_free = np.isnan(segment().selected_ultimates) & np.isnan(segment().selected_reserves)
    return (method() != "chain_ladder") & is_free


def premium_is_for_whole_period() -> bool:
    """Whether a running origin's premium includes what it has yet to earn.

    Unless the user says, it does if it is nearer to the last whole origin's premium than to the earned share of that.
    """
    whole, running = given_premium()[earned_share() == 1], earned_share() < 1
    if segment().premium_basis or not len(whole):
        return bool(segment().premium_basis == "full")
    given = given_premium()[running].sum()
    return bool(abs(given - whole[-1] * running.sum()) < abs(given - whole[-1] * earned_share()[running].sum()))


def earned_premium() -> "Vector":
    """Each origin's premium for the cover that it has given by the valuation date."""
    return given_premium() * (earned_share() if premium_is_for_whole_period() else 1)


def chain_ladder_ultimate() -> "Vector":
    """Claims to date, over the share of the ultimate cost that the factors say they are."""
    return latest() / share_developed(0)


def cape_cod_loss_ratio() -> float:
    """All origins' claims to date, over the part of their premiums that development so far has used up."""
    used_up = float(earned_premium() @ share_developed(0))
    return float(latest().sum()) / used_up if used_up > 0 else np.nan


def expected_ultimate(name: str) -> "Vector":
    """The cost to which the named method applies the share of development that is still to come."""
    if name == "chain_ladder":
        return chain_ladder_ultimate()
    return earned_premium() * (cape_cod_loss_ratio() if name == "cape_cod" else loss_ratio())


def ultimate_by(name: str) -> "Vector":
    """The ultimate cost by the named method: claims to date, and the share still to come of the cost it expects."""
    return latest() + np.where(share_to_come(0) != 0, expected_ultimate(name) * share_to_come(0), 0)


def method_ultimate() -> "Vector":
    """The ultimate cost by each origin's own method."""
    names = np.unique(method()).tolist()
    return np.select([method() == name for name in names], [ultimate_by(name) for name in names])


def method_expectation() -> "Vector":
    """The cost that each origin's own method expects, or the chain ladder's where that lacks an input."""
    names = np.unique(method()).tolist()
    expected = np.select([method() == name for name in names], [expected_ultimate(name) for name in names])
    return np.where(np.isnan(expected), chain_ladder_ultimate(), expected)


def keeps_method() -> "Mask":
    """Whether the origin's ultimate cost is its method's, and not a selected one."""
    return kit.agree([ultimate()], [method_ultimate()])


def method_used() -> "Labels":
    """The method behind each origin's ultimate cost, or "selected" where the actuary has chosen the amount."""
    return np.where(keeps_method() & np.isnan(selected_ultimate()), method(), "selected")


