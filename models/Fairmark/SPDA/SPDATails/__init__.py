# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The low and high paths of interest on which capital for lapse risk is measured.

They are percentiles of risk-neutral scenarios, and stand for no real-world probability.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def adverse_band() -> float:
    """How far on each side of the calibration level the ranks of the low and high paths reach."""
    return parameter("adverse_band")


def adverse_path() -> "Table | None":
    """The user's own adverse rates, which take the place of the low, forward and high paths."""
    return parameter("adverse_path")


def opening_level() -> "Vector":
    """The level of today's capital."""
    return zeros() + quantile_level(0)


def is_calibrated() -> bool:
    """Whether capital is at the calibration level throughout."""
    return capital_percentile() == "fixed" and confidence_level() == calibration_level()


def tail_names() -> "Names":
    """The low and high paths at the calibration level, and then those at the level of capital."""
    return "low", "high", "scaled_low", "scaled_high"


def tail_ranks() -> "tuple[int, int]":
    """The first and last rank of the scenarios that make a low or high path, counted from 0."""
    band = min(adverse_band(), 1 - calibration_level())
    first = np.floor(scenario_count() * (calibration_level() - band + kit.TOLERANCE))
    last = np.ceil(scenario_count() * (calibration_level() + band - kit.TOLERANCE)) - 1
    return int(first), int(max(first, last))


def tail_weights(side: str, years: int) -> "Draws":
    """Equal weights on the scenarios of those ranks, by how "low" or "high" their interest is over so many years."""
    scores = path_discount(years) if side == "low" else -path_discount(years)
    first, last = np.sort(scores)[list(tail_ranks())]
    chosen = (scores >= first) & (scores <= last)
    return chosen / chosen.sum()


def tail_path(side: str, years: int) -> "Array":
    """The mean rate of those scenarios in each of the years."""
    return np.array([tail_weights(side, years) @ one_year_rate(t) for t in range(years)])


def tail_paths(side: str) -> "Timeline":
    """The rate fixed at each date on the low or high path for the point's term. After the term it is nil."""
    terms, rows = np.unique(term(), return_inverse=True)
    return np.array([np.pad(tail_path(side, years), (0, last_step() - years)) for years in terms.tolist()])[rows]


def tail_rate(rates: str, t: int) -> "Vector":
    """The rate of year t on a low or high path.

    At another level than calibration's, its distance from the forward rate is in proportion to the normal quantile.
    """
    if not rates.startswith("scaled_"):
        return tail_paths(rates)[:, t - 1]
    scale = kit.normal_quantile(opening_level()) / kit.normal_quantile(calibration_level())
    return forward_rate(t) + scale * (tail_rate(rates.removeprefix("scaled_"), t) - forward_rate(t))


def capital_paths(level: str) -> "Names":
    """The paths of which the worst is adverse, at the "capital" or the "calibration" level."""
    if adverse_path() is not None:
        return ("adverse",)
    return ("forward", "low", "high") if level == "calibration" or is_calibrated() else ("forward", *tail_names()[2:])


def adverse_rate(t: int) -> "Vector":
    """The rate of year t on the adverse path: the user's own, or else the path that needs most capital today.

    Without the user's path, capital reads the three paths themselves. Edit tail_rate to move the low and high ones.
    """
    table = adverse_path()
    if table is None:
        worst = np.argmax([simulated_loss(rates) for rates in capital_paths("capital")], axis=0)
        return np.choose(worst, [year_rate(rates, t)[:, 0] for rates in capital_paths("capital")])
    if t - 1 not in table["t"]:
        raise kit.Refusal(f"{table.file} has no row for t = {t - 1}. Give a rate for every year of the longest term.")
    return zeros() + table["one_year_rate"][table["t"] == t - 1]


