# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""What each life stress costs once the terminal bonus has borne its share.

A loss comes out of the surplus at maturity, of which the bonus is a share. The yearly credit follows the fund by a
fixed rule, so it cannot be cut.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def future_bonus_value(t: int) -> "Vector":
    """Value at t of the terminal bonuses of the policies in force."""
    return pols_if(t) * bonus_factor(t) * carry(t) * bonus_pp()


def stressed_bonus_weight(risk: str, t: int) -> "Vector":
    """Value at t of a terminal bonus of 1 on each policy that reaches its last year after a stress at t."""
    is_lasting = risk in ("mortality", "longevity", "lapse_up", "lapse_down")
    staying = 1 - stress_size("mass_lapse") if risk == "mass_lapse" else 1
    return pols_if(t) * staying * (under_stress(risk).bonus_factor(t) if is_lasting else bonus_factor(t)) * carry(t)


def bonus_cut(risk: str, t: int) -> "Vector":
    """Value at t of the cut in terminal bonuses after a stress: their share of the loss, but never more than all."""
    borne = terminal_bonus_share() * full_capital(risk, t)
    if not borne.any():
        return zeros()
    cut_pp = kit.ratio(borne, stressed_bonus_weight(risk, t))
    return stressed_bonus_weight(risk, t) * np.clip(bonus_paths(), 0, cut_pp[:, None]).mean(axis=1)


def net_full_capital(risk: str, t: int) -> "Vector":
    """Capital for one stress at t, after the cut in terminal bonuses."""
    return np.maximum(full_capital(risk, t) - bonus_cut(risk, t), 0)


def net_proportional_capital(risk: str, t: int) -> "Vector":
    """Today's capital for one stress after the cut in terminal bonuses, run off with the driver."""
    return proportional_capital(risk, t) * kit.ratio(net_full_capital(risk, 0), full_capital(risk, 0))


def own_capital_lines() -> "Names":
    """The cells of t that a group sums for its loss absorption."""
    net = (f"net_{runoff}_capital:{risk}" for runoff in runoffs_summed() for risk in life_stresses())
    return (*net, "future_bonus_value") if absorbs_losses() else ()


