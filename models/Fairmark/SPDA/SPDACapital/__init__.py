# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Capital for lapse risk. Interest rates can be hedged, so each method fixes one path of them and moves only lapses."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def adverse_band() -> float:
    """How far on each side of the level of capital the ranks of the adverse path reach."""
    return parameter("adverse_band")


def adverse_path() -> "Table | None":
    """The user's own adverse rates, which take the place of those found by ranking."""
    return parameter("adverse_path")


def opening_level() -> "Vector":
    """The level of today's capital."""
    return zeros() + quantile_level(0)


def adverse_ranks() -> "Array":
    """For each point, the first and last rank of the scenarios that make the adverse path, counted from 0."""
    band = np.minimum(adverse_band(), 1 - opening_level())
    first = np.floor(scenario_count() * (opening_level() - band + kit.TOLERANCE))
    last = np.ceil(scenario_count() * (opening_level() + band - kit.TOLERANCE)) - 1
    return np.column_stack([first, np.maximum(first, last)]).astype(int)


def adverse_weights() -> "Paths":
    """Equal weights on the scenarios of those ranks, when ranked by their value under central lapses."""
    values = path_values("simulated", "central")
    ends = np.take_along_axis(np.sort(values, axis=1), adverse_ranks(), axis=1)
    chosen = (values >= ends[:, :1]) & (values <= ends[:, 1:])
    return chosen / chosen.sum(axis=1, keepdims=True)


def adverse_rate(t: int) -> "Vector":
    """The rate of year t on the adverse path. It is a percentile of risk-neutral paths, not of the real world's."""
    table = adverse_path()
    if table is None:
        return adverse_weights() @ one_year_rate(t - 1)
    if t - 1 not in table["t"]:
        raise kit.Refusal(f"{table.file} has no row for t = {t - 1}. Give a rate for every year of the longest term.")
    return zeros() + table["one_year_rate"][table["t"] == t - 1]


def lapse_quantile(rates: str) -> "Vector":
    """The quantile of the liability under random lapses, linear between neighbouring scenarios."""
    ranks = np.arange(scenario_count())
    ranked = zip(opening_level(), np.sort(path_values(rates, "random"), axis=1), strict=True)
    return np.array([np.interp(level * ranks[-1], ranks, values) for level, values in ranked])


def simulated_loss(rates: str) -> "Vector":
    """That quantile less the mean, or nil."""
    return np.maximum(lapse_quantile(rates) - path_values(rates, "random").mean(axis=1), 0)


def shock_loss() -> "Vector":
    """The larger rise in value on the adverse path when every central lapse rate moves up, or down; or nil."""
    worst = np.maximum(path_values("adverse", "up"), path_values("adverse", "down"))
    return np.maximum(worst - path_values("adverse", "central"), 0)[:, 0]


def runoff_share(t: int) -> "Vector":
    """Capital runs off with the best estimate, since measuring it afresh would take a simulation within each path."""
    return kit.ratio(bel(t), bel(0))


def forward_path_capital(t: int) -> "Vector":
    """Capital for random lapses, with rates fixed at today's forward rates."""
    return simulated_loss("forward") * runoff_share(t)


def adverse_path_capital(t: int) -> "Vector":
    """Capital for random lapses, with rates fixed on the adverse path."""
    return simulated_loss("adverse") * runoff_share(t)


def shock_capital(t: int) -> "Vector":
    """Capital for a lasting shock to lapses, with rates fixed on the adverse path."""
    return shock_loss() * runoff_share(t)


def lapse_capital(method: str, t: int) -> "Vector":
    """Capital by one of the three methods."""
    return kit.line(_space, f"{method}_capital", t)


def warn_thin_tail() -> "Rule":
    """A quantile needs scenarios beyond it."""
    return kit.Rule(
        scenario_count() * (1 - opening_level() + kit.TOLERANCE) >= tail_scenarios(),
        f"fewer than {tail_scenarios()} scenarios lie beyond the level of capital, so capital and its margin "
        "are rough. Use more scenarios.",
    )


