# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The flows and the liability of one policy. Change the contract here: the point's flows and the stresses follow."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def acquisition_expense() -> float:
    """Cost of issuing a policy. It does not inflate."""
    return parameter("acquisition_expense") * expense_factor()


def maintenance_expense() -> float:
    """Yearly cost of a policy in force, at today's prices."""
    return parameter("maintenance_expense") * expense_factor()


def expense_factor() -> float:
    """The multiple of the stated expenses that applies on this basis."""
    return parameter("expense_factor")


def expense_inflation() -> float:
    """Yearly growth of the maintenance expense from today."""
    return parameter("expense_inflation")


def initial_commission() -> float:
    """Commission on the premiums of the first policy year."""
    return parameter("initial_commission")


def renewal_commission() -> float:
    """Commission on later premiums."""
    return parameter("renewal_commission")


def claim_timing() -> str:
    """When in the step of death a claim is paid."""
    return parameter("claim_timing")


def maintenance_cost(t: int) -> float:
    """Cost of a policy on risk in step t, paid at the step's start."""
    return maintenance_expense() / steps_per_year() * (1 + expense_inflation()) ** ((t - 1) / steps_per_year())


def expenses_pp(t: int) -> "Vector":
    """Expenses at the start of step t. There are none before issue."""
    if not 0 < t <= horizon():
        return zeros()
    steps = policy_steps()[t - 1 :]
    return (maintenance_cost(t) * (steps >= 0) + acquisition_expense() * (steps == 0)).take(step_position())


def income_schedule() -> "Array":
    """The entries of `premium_schedule` less commission, row after row."""
    commission = np.where(policy_steps() < steps_per_year(), initial_commission(), renewal_commission())
    return (premium_schedule() * (1 - commission)).ravel()


def income_pp(t: int) -> "Vector":
    """Premiums less commission at the start of step t."""
    return premium_pp() * income_schedule()[t - 1 :].take(premium_position()) if 0 < t <= horizon() else zeros()


def step_discount(t: int) -> float:
    """Value at the start of step t of 1 due at its end."""
    return 1 / (1 + forward_rate(t))


def early_claim_share(t: int) -> float:
    """The share of step t's claims paid at its start. Mid-step claims are split so as to keep their exact value."""
    half_way = step_discount(t) ** 0.5
    return {"start": 1.0, "middle": half_way / (1 + half_way), "end": 0.0}[claim_timing()]


def claim_discount(t: int) -> float:
    """Value at the start of step t of 1 claimed in it."""
    return early_claim_share(t) + (1 - early_claim_share(t)) * step_discount(t)


def bel_pp(t: int) -> "Vector":
    """Best-estimate liability of a policy in force at t, or still to be issued."""
    if t >= horizon():
        return zeros()
    on_survival = bel_pp(t + 1) * survival_rate(t + 1) * step_discount(t + 1)
    on_death = mort_rate(t + 1) * sum_assured() * claim_discount(t + 1)
    return np.where(t < steps_left(), expenses_pp(t + 1) - income_pp(t + 1) + on_death + on_survival, 0)


def warn_input_no_premiums() -> "Rule":
    """Commission with no premiums suggests that the file's premiums are under another heading."""
    has_premiums = premium_table() is not None or bool(given("premium_pp").all())
    message = "Commission is set, but there are no premiums. Give a column premium_pp, or set premium_table."
    return kit.Rule(has_premiums or initial_commission() == renewal_commission() == 0, message)


