# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The solvency capital requirement (SCR) from its modules. Points and groups of points share these rules.

Articles are those of Regulation 2015/35. Underwriting capital is whatever `capital_method` gives. With no reinsurer and
no operational risk, it is the whole SCR.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def sf_factor(name: str) -> float:
    """A constant of the standard formula."""
    table = parameter("sf_factors")
    rows = np.flatnonzero(table["factor"] == name)
    if not len(rows):
        raise kit.Refusal(f"{table.file} has no row for {name}. Add it from the shipped sf_factors.csv.")
    return float(table["value"][rows[0]])


def operational_risk() -> bool:
    """Whether capital holds operational risk."""
    return parameter("operational_risk")


def absorbs_losses() -> bool:
    """Whether future bonuses can be cut to absorb a loss. A product that says so defines loss_absorption."""
    return False


def has_further_modules() -> bool:
    """Whether the SCR is more than the underwriting capital."""
    return holds_default_risk() or operational_risk() or absorbs_losses()


def scr_modules() -> "Names":
    """The modules of the basic SCR."""
    return "market", "default", "life", "health", "non_life"


def bscr_matrix() -> "Array":
    """The correlations in the order of `scr_modules`."""
    return kit.correlation_matrix(parameter("sf_bscr_correlations"), scr_modules(), "module")


def underwriting_module(module: str, runoff: str, t: int) -> "Vector":
    """Capital for the life, health or non-life module at t."""
    return combined_capital(runoff, t) if module == business() else zeros()


def underwriting_capital(t: int) -> "Vector":
    """Capital for all underwriting risk at t, net of reinsurance."""
    return combined_capital(capital_runoff(), t) if t < horizon() else zeros()


def module_capital(module: str, runoff: str, t: int) -> "Vector":
    """Capital for one module of the basic SCR at t. Market risk is left out."""
    if module == "market":
        return zeros()
    return reinsurer_default_capital(t) if module == "default" else underwriting_module(module, runoff, t)


def bscr(runoff: str, t: int) -> "Vector":
    """Basic SCR at t: the modules combined by their correlations."""
    modules = [module_capital(module, runoff, t) for module in scr_modules()]
    return np.sqrt(kit.quadratic_form(bscr_matrix(), modules))


def default_losses(t: int) -> "Array":
    """A column for each reinsurer: the loss if it defaults at t (Article 192). No collateral is allowed for."""
    exposure = reinsurer_balances(t) + sf_factor("default_mitigation_share") * shared_mitigation(t)
    return np.maximum(sf_factor("default_loss_rate") * exposure, 0)


def reinsurer_default_capital(t: int) -> "Vector":
    """Capital for reinsurers' default: a multiple of the loss's standard deviation, or all of it (Article 200)."""
    if not holds_default_risk():
        return zeros()
    sd, whole = default_loss_sd(t), default_losses(t).sum(axis=1)
    return np.select(
        [sd <= sf_factor("default_low_limit") * whole, sd <= sf_factor("default_high_limit") * whole],
        [sf_factor("default_low_multiple") * sd, sf_factor("default_high_multiple") * sd],
        whole,
    )


def operational_premium_charge(kind: str, t: int) -> "Vector":
    """The charge on a year's life or non-life premiums, and on their growth where the year before is known."""
    earned, before = premiums_last_year(kind, t), premiums_year_before(kind, t)
    growth = np.maximum(earned - sf_factor("operational_growth") * before, 0) * (before > 0)
    return sf_factor(f"operational_{kind}_premium") * (earned + growth)


def operational_provision_charge(kind: str, t: int) -> "Vector":
    """The charge on the life or non-life best estimate, gross of reinsurance."""
    return sf_factor(f"operational_{kind}_provision") * np.maximum(provisions_held(kind, t), 0)


def operational_capital(runoff: str, t: int) -> "Vector":
    """Capital for operational risk at t (Article 204)."""
    if not operational_risk():
        return zeros()
    on_premiums = operational_premium_charge("life", t) + operational_premium_charge("non_life", t)
    on_provisions = operational_provision_charge("life", t) + operational_provision_charge("non_life", t)
    capped = np.minimum(np.maximum(on_premiums, on_provisions), sf_factor("operational_cap") * bscr(runoff, t))
    return capped + sf_factor("operational_unit_linked") * operational_expenses(t)


def loss_absorption(runoff: str, t: int) -> "Vector":
    """The part of the basic SCR at t that cuts in future bonuses would absorb (Article 206)."""
    return zeros()


def scr(runoff: str, t: int) -> "Vector":
    """The SCR at t: the basic SCR and operational risk, less what future bonuses absorb."""
    if not has_further_modules():
        return combined_capital(runoff, t)
    return bscr(runoff, t) + operational_capital(runoff, t) - loss_absorption(runoff, t)


