# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The table of the SCR by module and year, and what a run says of the modules that it holds."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def shows_scr() -> bool:
    """Whether the run's capital stands for an SCR."""
    is_regulatory = is_preset() or capital_method() == "standard_formula"
    return margin() != "required_return" and (is_regulatory or has_further_modules())


def scr_exhibits() -> "Names":
    """The table of the SCR, where there is one."""
    return ("scr_by_module",) if shows_scr() else ()


def scr_parts(t: int) -> "dict[str, Any]":
    """The SCR at t and what it is made of. The modules and their diversification add up to the basic SCR."""
    runoff = capital_runoff()
    parts = {name: module_capital(name, runoff, t) for name in ("life", "health", "non_life", "default")}
    parts |= {"diversification": bscr(runoff, t) - sum(parts.values()), "bscr": bscr(runoff, t)}
    parts |= {"operational": operational_capital(runoff, t), "loss_absorption": 0.0 - loss_absorption(runoff, t)}
    return parts | {"scr": scr(runoff, t), "capital": capital(t)}


def scr_by_module() -> "Exhibit":
    """Each group's SCR by module at the start of each future year. `capital` differs from it only by your own edits."""
    dates = range(0, horizon(), steps_per_year())
    table = {"group": np.repeat(totals().groups, len(dates)), "year": np.tile(np.arange(len(dates)), len(zeros()))}
    return table | {name: np.array([scr_parts(t)[name] for t in dates]).T.ravel() for name in scr_parts(0)}


def underwriting_held() -> "Names":
    """The underwriting risks that capital holds, in words."""
    if capital_method() == "standard_formula":
        return ("life underwriting (mortality, longevity, expense, lapse and catastrophe)",)
    return (f"{business().replace('_', '-')} underwriting by the method {capital_method()}, not the standard formula",)


def underwriting_left_out() -> "Names":
    """The underwriting risks that capital leaves out, in words."""
    return ("disability and revision risk",) if business() == "life" and capital_method() == "standard_formula" else ()


def scr_notes() -> "dict[str, str]":
    """Which modules of the SCR the capital holds, and which it leaves out."""
    if not shows_scr():
        return {}
    held, left_out = [*underwriting_held()], ["market risk", *underwriting_left_out()]
    if holds_default_risk():
        held.append("reinsurer default")
    else:
        left_out.append("reinsurer default (no point cedes anything with a credit_step)")
    if operational_risk():
        held.append("operational risk")
    else:
        left_out.append("operational risk (add it with --set operational_risk=yes)")
    held += ["the loss-absorbing capacity of future bonuses"] * absorbs_losses()
    left_out.append("the default of other debtors")
    notes = {"SCR modules held": "; ".join(held), "SCR modules left out": "; ".join(left_out)}
    return notes | (
        {"Curve of the margin and its capital": "without the volatility adjustment"} if drops_adjustment() else {}
    )


