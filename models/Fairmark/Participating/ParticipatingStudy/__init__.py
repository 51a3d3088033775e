# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Which real-world measures a run takes. Points and groups share the lists."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def full_study() -> bool:
    """Whether a run tests all four dynamic rules and the grid of markets, which takes several times as long."""
    return parameter("full_study")


def dynamic_rule() -> int:
    """The rule of the dynamic reserve on which profit is reported."""
    return parameter("dynamic_rule")


def fundings() -> "Names":
    """The assets as they are, and with the solvency loading."""
    return "unloaded", "loaded"


def tested_reserves() -> "Names":
    """Fair value, and then the reserves that are set against it."""
    rules = ("dynamic_1", "dynamic_2", "dynamic_3", "dynamic_4") if full_study() else ()
    return "fair_value", "static", "retrospective", "dynamic", *rules


def solvency_measures() -> "Names":
    """What is measured of risk-bearing capital."""
    return "solvent", "rbc_mean", "rbc_variance"


def grid_markets() -> "Names":
    """Each real-world model on each row of the grid that leaves room for it."""
    rows = range(len(market_grid()["drift"]) if full_study() else 0)
    markets = (f"{model} {row}" for model in choices("real_world_model") for row in rows)
    return tuple(market for market in markets if market_exists(market))


def default_measures(markets: "Names") -> "Names":
    """The default probabilities in some markets, without and with the loading."""
    return tuple(f"default_probability_{funding}:{market}" for market in markets for funding in fundings())


def model_risk_measures() -> "Names":
    """The loadings for model risk, where the jump model exists."""
    return ("model_risk_loading", "model_risk_loading_loaded") if market_exists("jumps") else ()


