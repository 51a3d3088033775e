# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Cells of earlier releases that no result reads. They are kept so that programs which call them still work.

Editing one changes nothing, and a run says so. The spaces within hold those of single products.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = [
    "LifeStresses",
    "RetiredParticipating",
    "RetiredSPDA",
    "RetiredTermLife",
    "RetiredUnitLinked"
]

# ---------------------------------------------------------------------------
# Cells

def annual_mort_rates() -> "Array":
    """Yearly rates on this basis and under this stress."""
    rates = table_mort_rates() * mortality_factor() * (1 + mortality_stress()) + mortality_addition()
    return np.where(table_ended(), 1, np.minimum(rates, 1))


def steps_before_issue() -> int:
    """The longest wait of any point for its issue."""
    return max(-int(steps_elapsed().min()), 0)


def step_mort_rates() -> "Array":
    """Rates per step, by life and policy step. Each row starts with nil for the steps before issue."""
    rates = np.repeat(1 - (1 - annual_mort_rates()) ** (1 / steps_per_year()), steps_per_year(), axis=1)
    return np.pad(rates, ((0, 0), (steps_before_issue(), 0)))


def mort_position() -> "Whole":
    """Where each point's first step lies in `step_mort_rates`, read row after row."""
    return lives().index * step_mort_rates().shape[1] + steps_before_issue() + steps_elapsed()


def base_lapse_rates() -> "Array":
    """The product's yearly lapse rates, for each of `policy_years` or one for all."""
    rates = np.ravel(annual_lapse_rate()) if lapse_table() is None else table_lapse_rates()
    return np.minimum(rates * lapse_factor(), 1)


def lapse_rates() -> "Array":
    """The product's yearly lapse rates under this stress, converted to rates per step."""
    rates = base_lapse_rates()
    if stress in ("lapse_up", "lapse_down"):
        rates = np.clip(rates * (1 + stress_size(stress)), rates - stress_size("lapse_down_limit"), 1)
    return 1 - (1 - rates) ** (1 / steps_per_year())


def survivor_benefit_pp(t: int) -> "Vector":
    """Expected payment at the end of step t to a life who survives it. Edit surrender_value_pp instead."""
    return lapse_prob(t) * outgo_on("lapse", t) + (1 - lapse_prob(t)) * outgo_on("survival", t)


def expense_pp(t: int) -> "Vector":
    """The cost of a policy at the start of step t. Edit expenses_pp instead."""
    return expenses_pp(t)


def opening_cf_pp(t: int) -> "Vector":
    """Net outgo of a policy at the start of step t. Edit premiums_pp or expenses_pp instead."""
    return outgo_on("start", t)


def closing_cf_pp(t: int) -> "Vector":
    """Expected benefits of a policy at the end of step t. Edit death_benefit_pp instead."""
    return closing_outgo_pp(t)


def expense_value_pp(inflation: float, t: int) -> "Vector":
    """Value at t of a policy's later running costs, if from then on they grow at the given yearly rate."""
    return maintenance_value_pp(((1 + inflation) / (1 + expense_inflation())) ** (1 / steps_per_year()), t)


def maintenance_value_pp(growth: float, t: int) -> "Vector":
    """Value at t of later running costs, if from t on they also grow by this factor in each step."""
    if t >= horizon():
        return zeros()
    return running_cost_pp(t + 1) + survival_rate(t + 1) * maintenance_value_pp(growth, t + 1) * growth * step_discount(
        t + 1
    )


