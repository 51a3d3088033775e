# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Cells of term life that no result reads."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def policy_steps() -> "Array":
    """The steps since issue that each entry of a schedule stands for."""
    return np.arange(-steps_before_issue(), len(policy_years()) * steps_per_year())


def step_position() -> "Whole":
    """Where each point's first step lies in a schedule."""
    return steps_before_issue() + steps_elapsed()


def premium_schedule() -> "Array":
    """Premiums that fall due in a policy step, with a row for each frequency. All are taken at the step's start."""
    frequency, steps = np.arange(premium_frequency().max() + 1)[:, None], policy_steps()
    due = np.ceil((steps + 1) * frequency / steps_per_year()) - np.ceil(steps * frequency / steps_per_year())
    return due * (steps >= 0)


def premium_position() -> "Whole":
    """Where each point's first step lies in `premium_schedule`, read row after row."""
    return premium_frequency() * len(policy_steps()) + step_position()


def lapse_schedule() -> "Array":
    """Lapse rates per step, by policy step."""
    return np.pad(np.repeat(lapse_rates(), steps_per_year()), (steps_before_issue(), 0))


def income_schedule() -> "Array":
    """The entries of `premium_schedule` less commission, row after row."""
    commission = np.where(policy_steps() < steps_per_year(), initial_commission(), renewal_commission())
    return (premium_schedule() * (1 - commission)).ravel()


def acquisition_value_pp(t: int) -> "Vector | float":
    """Value at t of the cost of issuing a policy that is still to be issued."""
    if t > steps_before_issue():
        return 0.0
    return np.where(steps_elapsed() == -t, acquisition_expense(), acquisition_value_pp(t + 1) * step_discount(t + 1))


def income_pp(t: int) -> "Vector":
    """Premiums less commission at the start of step t. Edit premiums_pp or commissions_pp instead."""
    return premiums_pp(t) - commissions_pp(t)


def require_whole_steps() -> "Rule":
    """Always met, since a first step may be short."""
    return kit.Rule(True, "")


def check_bel_parts() -> "Mask":
    """Always met, since warn_bel_parts tells of parts that do not add up."""
    return zeros() == 0


