# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""How policies leave. In each step deaths come first, then surrenders, then transfers; all are paid at its end."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def surrender_rate() -> float:
    """Yearly share of deferred policies that surrender, once they may."""
    return parameter("surrender_rate")


def transfer_rate() -> float:
    """Yearly share of deferred policies that move to another insurer, once they may."""
    return parameter("transfer_rate")


def surrender_wait() -> int:
    """Years from issue before a policy may be surrendered."""
    return parameter("surrender_wait")


def transfer_wait() -> int:
    """Years from issue before a policy may be transferred."""
    return parameter("transfer_wait")


def may_surrender(t: int) -> "Mask":
    """Policies that may be surrendered from t to t + 1."""
    return is_deferred(t) & (policy_year(t + 1) >= surrender_wait())


def may_transfer(t: int) -> "Mask":
    """Policies that may be transferred from t to t + 1."""
    return is_deferred(t) & (policy_year(t + 1) >= transfer_wait())


def may_lapse(t: int) -> "Mask":
    """Policies that can be surrendered or transferred in step t."""
    return (may_surrender(t - 1) | may_transfer(t - 1)) & is_covered(t)


def may_surrender_now(t: int) -> "Mask":
    """Policies that could be given up at t."""
    return may_lapse(t + 1)


def annual_lapse_rate() -> float:
    """The yearly rate of surrender, where there is no lapse table."""
    return surrender_rate()


def yearly_surrender_rate(t: int) -> "Vector":
    """The yearly rate of surrender in step t."""
    return yearly_lapse_rate(t) * may_surrender(t - 1)


def yearly_transfer_rate(t: int) -> "Vector":
    """The yearly rate of transfer in step t. Transfers are taken from those who do not surrender."""
    return (1 - yearly_surrender_rate(t)) * np.minimum(transfer_rate() * lapse_factor(), 1) * may_transfer(t - 1)


def transfer_share(t: int) -> "Vector":
    """The share of the lapses of step t that are transfers."""
    mixed = kit.ratio(yearly_transfer_rate(t), yearly_surrender_rate(t) + yearly_transfer_rate(t))
    return np.where(may_surrender(t - 1), mixed, 1)


def exit_share(t: int) -> "Vector":
    """The share of the fund that the best way out pays at t, at the end of one step or the start of the next."""
    before = max(t - 1, 0)
    on_transfer = (1 - transfer_charge()) * (may_transfer(before) | may_transfer(t))
    return np.where(may_surrender(before) | may_surrender(t), 1, on_transfer)


def lapse_benefit_pp(t: int) -> "Vector":
    """What the lapses of step t are paid on average: transfers bear their charge."""
    if not 0 < t <= last_retirement():
        return zeros()
    return surrender_value_pp(t) * lapse_payout(t)


def lapse_payout(t: int) -> "Vector":
    """What the exits of step t are paid on average, for each 1 of surrender value."""
    return kit.ratio(1 - transfer_charge() * transfer_share(t), exit_share(t))


