# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""What every simulated product shares. The product defines scenario_values, whose mean is the best estimate."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def last_step() -> int:
    """The last step with a cash flow. No path runs past it, though a series of capital may."""
    return int(steps_left().max())


def most_scenario_years() -> int:
    """The limit on scenarios times years, which sets the memory that one point takes."""
    return parameter("most_scenario_years")


def tail_scenarios() -> int:
    """The fewest scenarios beyond a quantile for it to be relied on."""
    return parameter("tail_scenarios")


def bel_se() -> "VectorOrBlank":
    """Standard error of the best estimate."""
    return standard_error("scenario_values")


def require_paths_fit_memory() -> "Rule":
    """A block cannot be smaller than one point with all its scenarios."""
    return kit.Rule(
        scenario_count() * last_step() <= most_scenario_years(),
        f"{scenario_count():,} scenarios over {last_step()} years exceed most_scenario_years. Use fewer scenarios, "
        "or raise that limit if the machine has the memory.",
    )


def require_scenarios_cover_term() -> "Rule":
    """A file of scenarios is never extended."""
    years = np.inf if scenario_file() is None else file_years(scenario_kind()).shape[1]
    remedy = f"runs past the {years} years of the scenario file. Give scenarios that cover it."
    return kit.Rule(steps_left() <= years, remedy, "term")


def check_scenarios_average_to_bel() -> "Mask":
    """The mean of the scenarios' values is the best estimate."""
    return kit.agree([bel(0)], [scenario_values().mean(axis=1)], scale=size())


