# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Groups of run-off points, with the return on their capital."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = [
    ".GIRunoff.GIBookVolumes",
    ".GIRunoff.GIMethod",
    ".Book"
]

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def risk_mean(t: int) -> "Vector":
    """The mean of the group's distribution. A reserve near nil can still have a risk, which no such lognormal has."""
    return np.maximum(abs(total("net_claims_value", t)), liability_sd(t) / cv_limit())


def liability_sd(t: int) -> "Vector":
    """Standard deviation of the group's net claims. With no cv, the standard formula's capital implies it."""
    is_implied = (total_of("is_measured") == 0) & (capital_method() == "standard_formula")
    implied = total("pooled:liability_sd", t) * diversification_ratio(t) if is_implied.any() else 0
    return np.where(is_implied, abs(implied), diversified("liability_sd", t))


def own_summary() -> "Names":
    """Return on capital on each reporting basis."""
    return tuple(f"return_on_capital:{reporting}" for reporting in choices("reporting_basis"))


def own_lines() -> "Names":
    """Shareholders' flows on each reporting basis."""
    return tuple(f"shareholder_flow:{reporting}" for reporting in choices("reporting_basis"))


def own_notes() -> "dict[str, str]":
    """The total's return on capital, or why it has none."""
    returns = shareholder_returns(reporting_basis())
    return {"Return on capital": str(returns.note[-1]) or f"{returns.rate[-1]:.2%}"}


def sd_source() -> str:
    """Where the standard deviation behind the confidence level comes from."""
    if capital_method() == "sd_series":
        return "given by the series"
    if total_of("pool_presence").any():
        return "from the triangles' total errors, and for any other point from cv or capital"
    return "from cv, or from capital where none is given"


def reserve_saved(t: int) -> "Vector":
    """The fall in the fair-value reserve at t from holding the points together."""
    return diversification_benefit(t) * (opening_share("mvm") if t == 0 else 1)


def diversification_profit(reporting: str, t: int) -> "Vector":
    """At fair value, the smaller margin brings profit forward. What recoveries net off was never received."""
    brought_forward = reserve_saved(t) - (reserve_saved(t - 1) * (1 + earned_rate(t)) if t else 0)
    return brought_forward * (reporting == "fair_value") - price_saved() * (t == 0)


def price_saved() -> "Vector":
    """The fall in the price of the group because recoveries take from its margin, where alone they would add to it."""
    return np.clip(reserve_saved(0), 0, 2 * np.maximum(total_of("recovery_margin"), 0))


def warn_part_of_triangle() -> "Rule":
    """A triangle's total error stands for all its origins, each taken once."""
    present = total_of("pool_presence")
    return kit.Rule(
        ((present == 0) | (abs(present - 1) <= kit.ROUNDING)).all(axis=1),
        "a triangle's origins are not all there once each. Those present bear their shares of the whole triangle's "
        "risk, which is not the risk that they have alone. mvm_standalone is the sum of their own margins.",
    )


def assets(t: int) -> "Vector":
    """Assets held at t, after diversification."""
    return fair_value(t) + capital(t)


def assets_saved(t: int) -> "Vector":
    """Assets that the points would need on their own, and the group does not."""
    return total("assets", t) - assets(t) if t >= 0 else zeros()


def interest(t: int) -> "Vector":
    """Risk-free interest on the group's assets in year t."""
    return total("interest", t) - forward_rate(t) * assets_saved(t - 1) if t else zeros()


def surplus_release(t: int) -> "Vector":
    """What the buyer of the group takes out at the end of year t."""
    if t == 0:
        return zeros()
    return total("surplus_release", t) + assets_saved(t) - assets_saved(t - 1) * (1 + forward_rate(t))


def opening_share(line: str) -> "Vector":
    """The share of today's margin or capital that is held for run-offs. A new year's opening balances are fixed."""
    return 1 - kit.ratio(total_of(f"new_year_part:{line}"), total(line, 0))


def capital_saved(t: int) -> "Vector":
    """The fall in the shareholders' capital at t from holding the points together."""
    return (capital_standalone(t) - capital(t)) * (opening_share("capital") if t == 0 else 1)


def capital_release(t: int) -> "Vector":
    """Capital, with its interest, that comes free at t, after diversification."""
    saved_before = capital_saved(t - 1) * (1 + earned_rate(t)) if t else 0
    return total("capital_release", t) + capital_saved(t) - saved_before


def shareholder_flow(reporting: str, t: int) -> "Vector":
    """What shareholders receive at t: profit, and the capital that comes free."""
    return profit(reporting, t) + capital_release(t)


def shareholder_returns(reporting: str) -> "Returns":
    """The rates at which the shareholders' flows have no value."""
    flows = np.array([shareholder_flow(reporting, t) for t in range(horizon() + 1)]).T
    return kit.rates_of_return(flows, steps_per_year())


def return_on_capital(reporting: str) -> "VectorOrBlank":
    """The shareholders' internal rate of return on a reporting basis. Blank unless there is exactly one."""
    return shareholder_returns(reporting).rate


