# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""What the file of cash flows gives."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def flow(line: str, run: str, t: int) -> "Vector":
    """The file's amount of a line in step t, unstressed ("none") or under a stress. Over scenarios it is the mean."""
    if scenario_count() > 1:
        return scenario_flow(line, run, t).mean(axis=1)
    return Data.block(kit.home_name(_space)).flows.at(line, run, t)[:, 0]


def scenario_flow(line: str, run: str, t: int) -> "Paths":
    """The file's amount of a line in step t of each scenario."""
    return Data.block(kit.home_name(_space)).flows.at(line, run, t)


def scenario_count() -> int:
    """The number of scenarios in the file. They are equally likely."""
    return Data.block(kit.home_name(_space)).flows.contents.scenarios


def has_column(name: str) -> bool:
    """Whether the file gives the named column or line."""
    contents = Data.block(kit.home_name(_space)).flows.contents
    return name in (*contents.lines, *contents.columns)


def has_stress(name: str) -> bool:
    """Whether the file gives flows under the named stress."""
    return name in Data.block(kit.home_name(_space)).flows.contents.stresses


def steps_left() -> "Whole":
    """The last step that the file gives for the point."""
    return Data.block(kit.home_name(_space)).flows.last_step


def size() -> "Vector":
    """The sum of the point's flows, all counted as positive. A series for the whole book is shared out by it."""
    return Data.block(kit.home_name(_space)).flows.turnover


def check_read_as_set() -> bool:
    """The file was read under the parameters that are now in force."""
    settings = Data.block(kit.home_name(_space)).flows.contents.settings
    return all(parameter(name) == value for name, value in settings.items())


def require_read_as_set() -> "Rule":
    """A shock cannot change a parameter that has already placed the file's dates or given its columns their signs."""
    message = "The file was read with other steps, timing or signs than these. Make the change in a run of its own."
    return kit.Rule(check_read_as_set(), message)


