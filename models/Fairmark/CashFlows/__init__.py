# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Cash flows that another model projected, by year, quarter or month."""

from modelx.serialize.jsonvalues import *

def _formula(basis="best_estimate", stress="none"):
    return None


_bases = [
    ".CashFlows.CashFlowsRisk",
    ".CashFlows.CashFlowsRunoff",
    ".CashFlows.CashFlowsLines",
    ".CashFlows.CashFlowsFile",
    ".Product"
]

_allow_none = None

_spaces = [
    "CashFlowsFile",
    "CashFlowsLines",
    "CashFlowsRisk",
    "CashFlowsRunoff"
]

# ---------------------------------------------------------------------------
# Cells

def required_return_margin(t: int) -> "Vector":
    """The margin at which a buyer earns the required return on capital that is a share of fair value.

    While fair value is negative the buyer puts up no capital, so the margin is just the value of the next one.
    """
    if t >= horizon():
        return zeros()
    later = required_return_margin(t + 1)
    with_capital = (buyer_charge(t + 1) * bel(t) + later) / adjusted_growth(t + 1)
    return np.maximum(with_capital, later / (1 + forward_rate(t + 1)))


def buyer_capital(t: int) -> "Vector":
    """The buyer's own money in the business, which is nil while fair value is negative."""
    return capital_ratio() * np.maximum(fair_value(t), 0)


def risk_adjusted_value(t: int) -> "Vector":
    """The liability at t on the risk-adjusted basis, and on the file's risk-adjusted flows if it has them."""
    return kit.home(_space)["risk_adjusted", "risk_adjusted" if has_stress("risk_adjusted") else "none"].bel(t)


def risk_adjusted_basis_margin(t: int) -> "Vector":
    """The rise in value on the file's risk-adjusted flows, or with the risk-adjusted factors."""
    if not (has_stress("risk_adjusted") or has_basis("risk_adjusted")):
        raise kit.Refusal(
            "The margin risk_adjusted_basis needs flows under the stress risk_adjusted, or a factor such as "
            "--set risk_adjusted.claims_factor=1.05. Give one, or choose another --margin."
        )
    return risk_adjusted_value(t) - bel(t)


def own_lines() -> "Names":
    """The lines that the file gives apart, in projection.csv."""
    known = "premiums", "claims", "expenses", "commissions", "reinsurance_premiums", "reinsurance_recoveries"
    lines = tuple(line for line in known if has_column(line))
    return (*lines, "outgo") if lines and has_column("outgo") else lines


def own_measures() -> "Names":
    """The undiscounted sum, in points.csv, to agree with the model that made the flows, and any part ceded."""
    return "undiscounted_outgo", *(("bel_gross", "bel_ceded") if is_reinsured() else ())


def own_totals() -> "Names":
    """The same amounts, in summary.csv."""
    return own_measures()


def own_book_totals() -> "Names":
    """What the book must know of the file."""
    return "chosen:capital_method", "chosen:capital_driver", "stresses_given", "scenarios_averaged"


def warn_no_capital_on_an_asset() -> "Rule":
    """Capital that is a share of value does not measure the risk of flows that are an asset."""
    if margin() != "required_return":
        return kit.Rule(True, "")
    return kit.Rule(
        np.min([fair_value(t) for t in range(horizon() + 1)], axis=0) >= -kit.ROUNDING * size(),
        "fair value is negative at some dates, when the required-return margin holds no capital and charges for no "
        "risk. For business whose income outweighs its outgo, prefer a margin on stressed flows.",
    )


def chosen(name: str) -> "Array":
    """A column for each value that the named parameter may take, which holds 1 under the value that applies."""
    return np.outer(zeros() + 1, np.array(choices(name)) == kit.line(_space, name))


def stresses_given() -> "Array":
    """A column for each life stress, which holds 1 if the file has flows under it."""
    return np.outer(zeros() + 1, [has_stress(name) for name in life_stresses()])


def scenarios_averaged() -> "Array":
    """One column, which holds the number of scenarios for every point."""
    return np.outer(zeros() + 1, scenario_count())


