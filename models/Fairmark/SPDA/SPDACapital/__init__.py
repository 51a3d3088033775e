# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Capital for lapse risk. Interest rates can be hedged, so each method fixes a path of them and moves only lapses.

It is measured afresh at each date, on the rest of the path, for the accounts that are expected in force then.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def policies_at_risk(rates: str, t: int) -> "Vector":
    """The number of policies that hold the accounts expected at t, if each has followed a fixed path."""
    account = along(rates).opening_account_pp(t + 1) * carry(t)
    return np.where(account > 0, kit.ratio(account_balance(t), account), pols_if(t))


def value_quantile(rates: str, level: str, t: int) -> "Vector":
    """The quantile of a policy's value at t under random lapses, at the "capital" or the "calibration" level."""
    chance = calibration_level() if level == "calibration" else quantile_level(t)
    values = value_paths(rates, "random", t)
    rank = (zeros() + chance) * (values.shape[1] - 1)
    first = int(rank.min())
    tail = np.sort(np.partition(values, first, axis=1)[:, first:], axis=1)
    below, above = (kit.look_up(tail, np.arange(len(tail)), rank.astype(int) - first + step) for step in (0, 1))
    return below + rank % 1 * (above - below)


def simulated_loss(rates: str, t: int = 0, level: str = "capital") -> "Vector":
    """The quantile of the liability at t under random lapses less its mean, or nil. It is nil once none can lapse."""
    if not may_lapse(t + 1).any():
        return zeros()
    excess = value_quantile(rates, level, t) - value_paths(rates, "random", t).mean(axis=1)
    return policies_at_risk(rates, t) * np.maximum(excess, 0) * may_lapse(t + 1)


def shocked_loss(rates: str, t: int) -> "Vector":
    """The larger rise in the liability at t on a path when every later central lapse rate moves up, or down; or nil."""
    worst = np.maximum(value_paths(rates, "up", t), value_paths(rates, "down", t))
    return policies_at_risk(rates, t) * np.maximum(worst - value_paths(rates, "central", t), 0)[:, 0]


def shock_loss(t: int = 0) -> "Vector":
    """The loss at t from that shock on the worst path. The paths are those of the calibration level."""
    if not may_lapse(t + 1).any():
        return zeros()
    return np.max([shocked_loss(rates, t) for rates in capital_paths("calibration")], axis=0)


def forward_path_capital(t: int) -> "Vector":
    """Capital for random lapses, with rates fixed at today's forward rates."""
    return simulated_loss("forward", t)


def adverse_path_capital(t: int) -> "Vector":
    """Capital for random lapses, with rates fixed on the worst of the low, forward and high paths."""
    return np.max([simulated_loss(rates, t) for rates in capital_paths("capital")], axis=0)


def shock_capital(t: int) -> "Vector":
    """Capital for a lasting shock to lapses, with rates fixed on the worst of those paths."""
    return shock_loss(t)


def lapse_capital(method: str, t: int) -> "Vector":
    """Capital by one of the three methods, with the chosen run-off."""
    return kit.line(capital_space(), f"{capital_runoff()}_capital:{method}", t)


def calibrated_capital(t: int) -> "Vector":
    """Capital for random lapses by the chosen method, at the calibration level whatever the level of capital."""
    if is_calibrated():
        return full_capital(capital_method(), t)
    paths = ("forward",) if capital_method() == "forward_path" else capital_paths("calibration")
    return np.max([simulated_loss(rates, t, "calibration") for rates in paths], axis=0)


def liability_sd(t: int) -> "Vector":
    """Standard deviation of the liability's value. Capital implies it, always at the calibration level."""
    if capital_method() in ("forward_path", "adverse_path") and margin() != "required_return":
        return lapse_capital("calibrated", t) / kit.normal_quantile(calibration_level())
    return series_sd(t) if capital_method() == "sd_series" else implied_sd(t)


def warn_thin_tail() -> "Rule":
    """A quantile needs scenarios beyond it."""
    return kit.Rule(
        scenario_count() * (1 - opening_level() + kit.TOLERANCE) >= tail_scenarios(),
        f"fewer than {tail_scenarios()} scenarios lie beyond the level of capital, so capital and its margin "
        "are rough. Use more scenarios.",
    )


