# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Capital from the user's own series for the whole book, shared among the points by size."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def series_table(name: str) -> "Table":
    """The series of capital, or of standard deviations."""
    table = parameter(name)
    if table is None:
        raise kit.Refusal(f"capital_method {name} needs its table. Give it with --set {name}=FILE.")
    return table


def series_value(name: str, column: str, t: int) -> float:
    """The series' entry for the year that holds step t + 1."""
    year = t // steps_per_year() + 1
    rows = np.flatnonzero(series_table(name)["year"] == year)
    if not len(rows):
        raise kit.Refusal(f"{series_table(name).file} has no row for year {year}. Give every year of the run-off.")
    return float(series_table(name)[column][rows[0]])


def series_steps() -> int:
    """Steps that the series covers. Every point holds its share until the series ends."""
    if capital_method() not in ("capital_series", "sd_series"):
        return 0
    return int(series_table(capital_method())["year"].max()) * steps_per_year()


def horizon() -> int:
    """The last step of the block: that of its cash flows, or of a longer series of capital."""
    return max(int(steps_left().max()), series_steps())


def book_share() -> "Vector":
    """The point's share of the whole book."""
    if book_size() == 0:
        raise kit.Refusal("Every point has a size of nil, so the series cannot be shared among them.")
    return size() / book_size()


def is_from_series(line: str) -> "Mask":
    """Whether the named risk amount is the point's share of a series. A buyer's capital does not come from one."""
    has_capital = capital_method() == "capital_series" and margin() != "required_return"
    by_capital = has_capital & (("capital" in line) | ~is_measured())
    return by_capital | (capital_method() == "sd_series")


def is_measured() -> "Mask":
    """Whether the point comes with a measure of its risk, so that a series of capital need not imply one."""
    return zeros() != 0


def capital_series_capital(t: int) -> "Vector":
    """The point's share of the capital given."""
    return book_share() * series_value("capital_series", "capital", t)


def series_sd(t: int) -> "Vector":
    """The point's share of the standard deviation given."""
    return book_share() * series_value("sd_series", "sd", t) if t < horizon() else zeros()


def sd_series_capital(t: int) -> "Vector":
    """The quantile less the mean, for the reserve and standard deviation given."""
    reserve = book_share() * series_value("sd_series", "reserve", t)
    return kit.quantile_excess(liability_distribution(), reserve, series_sd(t), quantile_level(t))


