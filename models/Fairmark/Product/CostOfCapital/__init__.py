# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The cost of holding a series of capital, at the user's rate or on a regulatory preset."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def margin() -> str:
    """The margin method."""
    return parameter("margin")


def cost_of_capital_rate() -> float:
    """The yearly return that capital must earn above the risk-free rate, after tax."""
    return parameter("cost_of_capital_rate")


def tax_rate() -> float:
    """Tax on the whole return that capital earns."""
    return parameter("tax_rate")


def margin_presets() -> "Table":
    """The rate, taper and floor of each regime."""
    return parameter("margin_presets")


def business() -> str:
    """Life or non-life, which some regimes treat differently."""
    return parameter("business")


def is_preset() -> bool:
    """Whether the margin is a regime's."""
    return margin() in margin_presets()["preset"]


def charges_for_capital() -> bool:
    """Whether the margin is a cost of capital."""
    return margin() == "cost_of_capital" or is_preset()


def preset(column: str) -> float:
    """The rate, taper or floor of the chosen regime."""
    table = margin_presets()
    rows = np.flatnonzero((table["preset"] == margin()) & np.isin(table["business"], [business(), "any"]))
    if len(rows) != 1:
        raise kit.Refusal(f"{table.file} must have one row for {margin()} and {business()} business.")
    return float(table[column][rows[0]])


def charge_rate(t: int) -> float:
    """The charge for step t on each unit of capital. Tax falls on risk-free interest too, so both are grossed up."""
    if is_preset():
        return preset("rate") / steps_per_year()
    return (forward_rate(t) + cost_of_capital_rate() / steps_per_year()) / (1 - tax_rate()) - forward_rate(t)


def capital_charge(line: str, t: int) -> "Vector":
    """The charge, at the end of step t, for the capital held through it."""
    return charge_rate(t) * charge_share(t) * kit.line(_space, line, t - 1)


def drops_adjustment() -> bool:
    """Whether the curve has a volatility adjustment, which a regime's margin must do without (Article 37)."""
    return is_preset() and curve().basic is not None


def on_margin_curve() -> "Space":
    """This space on the curve that discounts the charges."""
    return _space


def step_charge(line: str, t: int) -> "Vector":
    """The charge of step t that is discounted on that curve."""
    return capital_charge(line, t)


def taper_weights() -> "Array":
    """At [t, s], the weight of the charge for the step after s. The taper starts afresh at each date."""
    dates = np.arange(horizon())
    years_ahead = np.maximum(dates - dates[:, None], 0) // steps_per_year()
    return np.maximum(taper() ** years_ahead, preset("floor") if is_preset() else 0)


def taper() -> float:
    """The yearly factor by which a regime scales down the charges of later years."""
    return preset("taper") if is_preset() else 1.0


def charge_weights() -> "Array":
    """At [t, s], the value at t of a charge of 1 for the step after s."""
    return np.triu(taper_weights() * on_margin_curve().discount_matrix()[:-1, 1:])


def weighted_charges(line: str) -> "Timeline":
    """The value of later charges at every date, by one matrix product."""
    return (charge_weights() @ np.array([step_charge(line, t + 1) for t in range(horizon())])).T


def opening_weight(t: int) -> "Vector | float":
    """Value today of a charge of 1 for the step after t. After a short first step, part of it is a step sooner."""
    taper_now = taper_weights()[0, t]
    if taper() != 1 and t > 0:
        taper_now = taper_now + (1 - step_share(1)) * (taper_weights()[0, t - 1] - taper_now)
    return taper_now * on_margin_curve().discount_factor(t + 1)


def step_share(t: int) -> "Vector | float":
    """The length of step t, as a share of a whole step."""
    return 1.0


def capital_cost_today(t: int) -> "Vector":
    """Value today of the charge on the capital held from t. Over all dates these add up to the margin."""
    return opening_weight(t) * step_charge("capital", t + 1) if t < horizon() else zeros()


def cost_of_capital(line: str, t: int) -> "Vector":
    """Value at t of the later charges on the capital in the named cell.

    A taper, or an unchanged spot curve, weights each charge by its distance from t, which no recursion can do.
    """
    if t >= horizon():
        return zeros()
    if taper() != 1 and t == 0:
        return sum((opening_weight(s) * step_charge(line, s + 1) for s in range(horizon())), zeros())
    if taper() != 1 or later_dates() == "unchanged_spot":
        return weighted_charges(line)[:, t]
    return (step_charge(line, t + 1) + cost_of_capital(line, t + 1)) / (1 + on_margin_curve().forward_rate(t + 1))


def charge_share(t: int) -> "Vector | float":
    """The share of a whole step's charge on capital that step t bears."""
    return 1.0


