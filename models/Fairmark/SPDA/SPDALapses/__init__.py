# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Lapse rates along paths of interest.

`lapses` is "random", "central", or central and shocked "up" or "down". Where neither rates nor lapses are random, a
cell of paths has a single one.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def base_lapse() -> float:
    """The yearly lapse rate when the market pays what the policy is promised."""
    return parameter("base_lapse")


def annual_lapse_rate() -> float:
    """The yearly lapse rate when the market pays what the policy is promised, where there is no lapse table."""
    return base_lapse()


def dynamic_lapse() -> float:
    """Scale of the random multiple by which lapses follow the market's lead over the promised rate."""
    return parameter("dynamic_lapse")


def lapse_volatility() -> float:
    """Standard deviation of the part of a year's lapse rate that nothing explains."""
    return parameter("lapse_volatility")


def shock_lapse() -> float:
    """The addition to the lapse rate in the first policy year that is free of a surrender charge."""
    return parameter("shock_lapse")


def charge_deterrence() -> float:
    """The share of dynamic lapses that is put off, for each 1 of surrender charge."""
    return parameter("charge_deterrence")


def lapse_shock() -> float:
    """The shock to a lapse rate in measuring capital, as a share of it."""
    return parameter("lapse_shock")


def least_lapse_shock() -> float:
    """The smallest shock to a lapse rate in measuring capital."""
    return parameter("least_lapse_shock")


def lapse_floor_tolerance() -> float:
    """The rise in the mean lapse rate, from its floor at nil, above which a run warns."""
    return parameter("lapse_floor_tolerance")


def lapse_limits() -> "tuple[float | None, float]":
    """The least and the most of the policies that can lapse: none and all."""
    return 0, 1


def charges_end(t: int) -> "Mask":
    """Whether step t is the first policy year with no surrender charge, after one with a charge."""
    return (scale_charge(t) == 0) & (scale_charge(t - 1) > 0)


def assumed_lapse_rate(t: int) -> "Vector":
    """The yearly lapse rate of step t before the market and chance move it, with any shock lapse."""
    return yearly_lapse_rate(t) + shock_lapse() * lapse_factor() * charges_end(t)


def lapse_noise(t: int) -> "Vector":
    """Standard deviation of the random part of step t's lapse rate. Where no lapses are assumed there is none."""
    return np.where(assumed_lapse_rate(t) > 0, lapse_volatility() * lapse_factor(), 0.0)


def static_lapse(lapses: str, t: int) -> "Paths":
    """The part of the yearly lapse rate that does not follow the market."""
    noise = lapse_noise(t)[:, None] * normal_draws("lapse noise", t) if lapses == "random" else zeros()[:, None]
    return assumed_lapse_rate(t)[:, None] + noise


def lapse_multiple(lapses: str, t: int) -> "Draws | float":
    """How strongly lapses follow the market: the size of a normal number, or centrally the mean of that size."""
    return dynamic_lapse() * (abs(normal_draws("lapse multiple", t)) if lapses == "random" else np.sqrt(2 / np.pi))


def deterred_share(t: int) -> "Vector":
    """The share of the market's lead that policyholders pass up in step t, because of the surrender charge."""
    return np.minimum(charge_deterrence() * surrender_charge(t), 1)


def market_lead(rates: str, t: int) -> "Paths":
    """The market's lead over the promised rate, as far as policyholders act on it."""
    lead = market_rate(rates, t) - promised_rate(t)[:, None]
    if deterred_share(t).any():
        lead = lead - deterred_share(t)[:, None] * np.maximum(lead, 0)
    return lead * np.reshape(lapse_factor(), (-1, 1))


def lapse_rate(rates: str, lapses: str, t: int) -> "Paths":
    """The yearly rate at which the survivors of step t take their account, before any stress. At maturity all do."""
    if lapses in ("up", "down"):
        rate = stressed_lapse_rate(rates, lapses, t)
    else:
        rate = np.clip(lapse_multiple(lapses, t) * market_lead(rates, t) + static_lapse(lapses, t), *lapse_limits())
    return rate if may_lapse(t).all() else np.where(may_lapse(t)[:, None], rate, 1)


def stressed_lapse_rate(rates: str, lapses: str, t: int) -> "Paths":
    """The yearly lapse rate of step t under a shock or this space's stress, which act on what lapse_rate returns."""
    if lapses in ("up", "down"):
        central = stressed_lapse_rate(rates, "central", t)
        shock = np.maximum(lapse_shock() * abs(central), least_lapse_shock())
        return np.clip(central + shock if lapses == "up" else central - shock, *lapse_limits())
    rate = unstressed().lapse_rate(rates, lapses, t)
    rate = rate if np.ndim(rate) == 2 else (zeros() + rate)[:, None]
    if life_stress() not in ("lapse_up", "lapse_down"):
        return rate
    return np.clip(rate * (1 + stress_size(life_stress())), rate - stress_size("lapse_down_limit"), 1)


def lapse_prob_paths(rates: str, lapses: str, t: int) -> "Paths":
    """Chance that a survivor of step t surrenders at its end, for the true length of the step."""
    if not may_lapse(t).any():
        return zeros()[:, None]
    chance = stressed_lapse_rate(rates, lapses, t)
    if np.any(step_share(t) != 1):
        chance = kit.step_rate(chance, np.reshape(steps_a_year(t), (-1, 1)))
    return chance if may_lapse(t).all() else chance * may_lapse(t)[:, None]


def floor_lift(t: int) -> "Vector":
    """What the floor at nil adds to the mean of the assumed lapse rate and its random part in step t."""
    score = kit.ratio(assumed_lapse_rate(t), lapse_noise(t))
    return lapse_noise(t) * (kit.normal_density(score) - score * kit.normal_cdf(-score)) * may_lapse(t)


def warn_input_lapse_floor() -> "Rule":
    """Randomness should spread the lapse rate, and leave its mean nearly where the user put it."""
    message = (
        "the floor at nil on random lapse rates lifts their mean well above the rate assumed. "
        "Lower lapse_volatility, or set central_lapses=yes."
    )
    if central_lapses() or lapse_limits()[0] is None:
        return kit.Rule(True, "")
    steps = range(1, last_step() + 1)
    holds = [floor_lift(t) <= np.minimum(lapse_floor_tolerance(), assumed_lapse_rate(t) / 2) for t in steps]
    return kit.Rule(np.all(holds, axis=0), message)


def warn_input_no_lapses_assumed() -> "Rule":
    """A policy with no assumed lapses should have none, unless the user means the market to cause them."""
    is_nil = np.all([(assumed_lapse_rate(t) == 0) | ~may_lapse(t) for t in range(1, last_step() + 1)], axis=0)
    message = (
        "no lapses are assumed, so lapse_volatility is not used: the floor at nil would move the mean lapse rate. "
        "Set it to 0. Lapses that follow the market still happen, unless dynamic_lapse is 0."
    )
    return kit.Rule(~(is_nil & may_lapse(1) & (lapse_volatility() * lapse_factor() > 0)), message)


def label_cells() -> "Names":
    """The cells whose labels a run collects from the whole book."""
    return "reinsurer_label", "surrender_scale"


def warn_input_no_charges() -> "Rule":
    """Shock lapses and deterrence both need a surrender charge somewhere in the book."""
    is_used = bool(book_labels("surrender_scale")) or not np.any(shock_lapse() + charge_deterrence())
    return kit.Rule(is_used, "shock_lapse and charge_deterrence do nothing, since no point has a surrender_scale.")


