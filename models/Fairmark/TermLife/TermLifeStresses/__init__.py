# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""What the standard formula needs from term life. Each loss is per policy, and takes one backward pass."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def surrender_value_pp(t: int) -> "Vector":
    """A lapsed policy gets nothing."""
    return zeros()


def maintenance_value_pp(growth: float, t: int) -> "Vector":
    """Value at t of later maintenance, if from t on it also grows by this factor in each step."""
    if t >= horizon():
        return zeros()
    later = survival_rate(t + 1) * maintenance_value_pp(growth, t + 1) * (growth * step_discount(t + 1))
    return np.where(t < steps_left(), maintenance_cost(t + 1) * (steps_elapsed() >= -t) + later, 0)


def acquisition_value_pp(t: int) -> "Vector | float":
    """Value at t of the cost of issuing a policy that is still to be issued."""
    if t > steps_before_issue():
        return 0.0
    return np.where(steps_elapsed() == -t, acquisition_expense(), acquisition_value_pp(t + 1) * step_discount(t + 1))


def stressed_expense_growth() -> float:
    """The further growth of maintenance in each step when inflation is stressed."""
    return (1 + stress_size("inflation") / (1 + expense_inflation())) ** (1 / steps_per_year())


def expense_loss_pp(t: int) -> "Vector":
    """Rise in the liability when expenses jump at t and then inflate faster. Commission is fixed by contract."""
    stressed = maintenance_value_pp(stressed_expense_growth(), t) + acquisition_value_pp(t)
    return (1 + stress_size("expense")) * stressed - maintenance_value_pp(1.0, t) - acquisition_value_pp(t)


def lasting_catastrophe_pp(t: int) -> "Vector":
    """Rise in the liability if the catastrophe's extra deaths were never to end."""
    return under_stress("catastrophe").bel_pp(t) - bel_pp(t)


def year_survival_rate(t: int) -> "Vector":
    """Chance that a policy neither claims nor lapses in the twelve months after t."""
    return np.prod([survival_rate(t + step + 1) for step in range(steps_per_year())], axis=0)


def catastrophe_loss_pp(t: int) -> "Vector":
    """The loss from a lasting catastrophe, less the part that its survivors would bring after twelve months."""
    end = t + steps_per_year()
    if end >= horizon():
        return lasting_catastrophe_pp(t)
    surviving = under_stress("catastrophe").year_survival_rate(t)
    return lasting_catastrophe_pp(t) - surviving * lasting_catastrophe_pp(end) * (
        discount_factor(end) / discount_factor(t)
    )


