# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The life stresses, for a user's product that stands on this space, Mortality and Product, and not on Life.

The product defines pols_if, bel_pp, surrender_value_pp, base_lapse_rates, expense_loss_pp and catastrophe_loss_pp.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def under_stress(name: str) -> "Space":
    """This product on the same basis, with one stress applied at every date."""
    return kit.home(_space)[basis, name]


def stress_size(name: str) -> float:
    """The size of a stress."""
    return parameter(f"stress_{name}")


def mortality_stress() -> float:
    """Relative change in mortality under this stress."""
    return stress_size(stress) if stress in ("mortality", "longevity") else 0.0


def mortality_addition() -> float:
    """Addition to yearly mortality under this stress."""
    return stress_size(stress) if stress == "catastrophe" else 0.0


def lapse_rates() -> "Array":
    """The product's yearly lapse rates under this stress, converted to rates per step."""
    rates = base_lapse_rates()
    if stress in ("lapse_up", "lapse_down"):
        rates = np.clip(rates * (1 + stress_size(stress)), rates - stress_size("lapse_down_limit"), 1)
    return 1 - (1 - rates) ** (1 / steps_per_year())


def pols_valued(t: int) -> "Vector":
    """The policies that `bel_pp` is for: those in force, and any future business that the liability includes."""
    return pols_if(t)


def pols_exposed(t: int) -> "Vector":
    """Policies on risk in step t."""
    return pols_if(t - 1) if t else zeros()


def stress_loss(name: str, t: int) -> "Vector":
    """Rise in the liability under a lasting stress. A policy whose liability falls counts as nil."""
    return pols_valued(t) * np.maximum(under_stress(name).bel_pp(t) - bel_pp(t), 0)


def mortality_capital(t: int) -> "Vector":
    """Loss from a lasting rise in mortality."""
    return stress_loss("mortality", t)


def longevity_capital(t: int) -> "Vector":
    """Loss from a lasting fall in mortality."""
    return stress_loss("longevity", t)


def lapse_up_capital(t: int) -> "Vector":
    """Loss from a lasting rise in lapses."""
    return stress_loss("lapse_up", t) if has_lapses() else zeros()


def lapse_down_capital(t: int) -> "Vector":
    """Loss from a lasting fall in lapses."""
    return stress_loss("lapse_down", t) if has_lapses() else zeros()


def has_lapses() -> bool:
    """Whether any lapse rate is above nil. If none is, scaling them changes nothing."""
    return bool(base_lapse_rates().any())


def mass_lapse_capital(t: int) -> "Vector":
    """Loss when a share of the policies that are worth keeping surrender at once. Those issued at t count."""
    return stress_size("mass_lapse") * pols_exposed(t + 1) * np.maximum(surrender_value_pp(t) - bel_pp(t), 0)


def expense_capital(t: int) -> "Vector":
    """Loss from higher expenses that inflate faster from t on."""
    return pols_valued(t) * expense_loss_pp(t)


def catastrophe_capital(t: int) -> "Vector":
    """Loss from extra deaths in the twelve months after t."""
    return pols_valued(t) * np.maximum(catastrophe_loss_pp(t), 0)


def risk_adjusted_value(t: int) -> "Vector":
    """The risk-adjusted liability for the policies that the best estimate expects in force."""
    return pols_valued(t) * on_basis("risk_adjusted").bel_pp(t)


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


def mort_rate(t: int) -> "Vector":
    """Chance that a life in force at the start of step t dies in it, under this stress."""
    return kit.look_up(step_mort_rates().reshape(-1), mort_position() + t - 1) if 0 < t <= horizon() else zeros()


