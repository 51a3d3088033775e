# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Groups of points whose cash flows another model projected."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = [
    ".CashFlows.CashFlowsRunoff",
    ".Book"
]

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def capital_method() -> str:
    """How the points measured capital."""
    return chosen("capital_method")


def underwriting_held() -> "Names":
    """The underwriting risks that capital holds, in words."""
    if capital_method() != "standard_formula":
        return (f"underwriting by the method {capital_method()}, not the standard formula",)
    given = (name for name, count in zip(life_stresses(), total_of("stresses_given")[-1], strict=True) if count)
    return (f"life underwriting ({', '.join(given)})",)


def own_notes() -> "dict[str, str]":
    """How the flows were placed in time, averaged and given capital."""
    unit = {1: "years", 4: "quarters", 12: "months"}.get(steps_per_year(), "steps")
    notes = {"Steps": f"{unit}, with payment_timing {parameter('payment_timing')}"}
    if scenario_count() > 1:
        notes["Scenarios"] = f"the flows are the mean of {scenario_count():,}, discounted on the one curve"
    return notes | ({"Capital": capital_note()} if uses_capital() else {})


def sd_source() -> str:
    """Where the standard deviation behind the confidence level comes from."""
    if capital_method() in ("ultimate", "one_year"):
        return "from cv"
    return "given by the series" if capital_method() == "sd_series" else "implied by capital as a normal quantile"


def chosen(name: str) -> str:
    """The value that the points took for a parameter that may be left to their data."""
    return choices(name)[int(total_of(f"chosen:{name}")[-1].argmax())]


def scenario_count() -> int:
    """The number of scenarios in the file."""
    return round(total_of("scenarios_averaged")[-1, 0] / totals().counts[-1])


def capital_note() -> str:
    """How capital was measured, today and later."""
    if capital_runoff() == "full":
        return f"{capital_method()}, at every date"
    return f"{capital_method()} today. At later dates it runs off with the driver {chosen('capital_driver')}"


