# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The account of one policy, on which the contract cells rest.

Each path of rates has a variant of the product, in which these cells and the contract's follow that path. In the
variant "simulated" they have a row for each scenario, so that a formula written for a vector of points holds as it is.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def path_name() -> str:
    """The path of rates that this space follows, or no text where it holds expected amounts."""
    paths = "simulated", "forward", "adverse", *tail_names()
    return next((name for name in variants() if name in paths), "")


def along(rates: str) -> "Space":
    """The contract along a path of rates."""
    return contract().variant(rates)


def off_path() -> "Space":
    """The contract with expected amounts, where what no path moves is worked out once."""
    kept = [name for name in contract().variants() if name != path_name()]
    return kit.home(_space)[basis, " ".join(kept)] if kept else unstressed()


def opening_account_pp(t: int) -> "Vector":
    """The account at the start of step t, after the last withdrawal. The variant "per_policy" has none."""
    if "per_policy" in variants():
        return zeros()
    return account_pp(t - 1) * (1 - withdrawn_share(t - 1)) if has_withdrawals() else account_pp(t - 1)


def credited_pp(t: int) -> "Vector":
    """The opening account with the interest of step t. Off a path, it is the mean for the policies on risk."""
    if not path_name():
        return average_pp("credited_pp", "end", t)
    if t > last_step():
        return zeros()
    growth = unstressed().account_growth(path_name(), t)
    return opening_account_pp(t) * (growth.T if path_name() == "simulated" else growth[:, 0])


def account_pp(t: int) -> "Vector":
    """The account at t, with its interest and before anything is taken from it."""
    return credited_pp(t) if t > 0 else account_value()


def account_on_death_pp(t: int) -> "Vector":
    """The account when a death in step t is paid, with its interest up to then."""
    if claim_timing() == "middle":
        return np.sqrt(opening_account_pp(t) * account_pp(t))
    return account_pp(t) if claim_timing() == "end" else opening_account_pp(t)


def market_value_factor(t: int) -> "Vector | float":
    """The market value adjustment at t: ((1 + reference rate) / (1 + market yield)) to the power of the years left.

    The yield is that of a bond that ends with the declared period. Off a path, it is the forward yield.
    """
    if not has_mva(t).any():
        return 1.0
    price = unstressed().declared_bond_price(path_name() or "forward", t)
    factor = (1 + mva_reference_rate()) ** declared_years_left(t) * (
        price.T if path_name() == "simulated" else price[:, 0]
    )
    return np.where(has_mva(t), factor, 1)


def surrender_share(t: int) -> "Vector":
    """What a surrender at t pays for each 1 of account."""
    return market_value_factor(t) * (1 - surrender_charge(t))


def insurer_expense_rate() -> float:
    """The yearly expenses that the insurer bears, as a share of the opening account."""
    return expense_rate()


def account_expense_pp(t: int) -> "Vector":
    """Expenses of step t on the opening account."""
    return opening_account_pp(t) * (insurer_expense_rate() * step_share(t) * is_covered(t))


def early_expenses_pp(t: int) -> "Vector":
    """The expenses that are paid at the start of step t: all that there would be with no account."""
    return off_path().early_expenses_pp(t) if path_name() else variant("per_policy").expenses_pp(t)


def late_expenses_pp(t: int) -> "Vector | float":
    """The expenses that are paid at the end of step t: those that follow the account."""
    return expenses_pp(t) - early_expenses_pp(t)


def start_outgo_pp(t: int) -> "Vector":
    """Net outgo at the start of step t, by the contract's cells."""
    costs = early_expenses_pp(t) + commissions_pp(t) + reinsurance_premiums_pp(t)
    return (costs + annuities_pp(t) + opening_benefit_pp(t) - premiums_pp(t)) * (is_covered(t) * carry(t - 1))


