# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The lines of the cash flow, and when in each step they are paid."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def premium_factor() -> float:
    """The multiple of the file's premiums that applies on this basis."""
    return parameter("premium_factor")


def claims_factor() -> float:
    """The multiple of the file's claims that applies on this basis."""
    return parameter("claims_factor")


def expense_factor() -> float:
    """The multiple of the file's expenses that applies on this basis."""
    return parameter("expense_factor")


def outgo_factor() -> float:
    """The multiple of the file's other outgo that applies on this basis."""
    return parameter("outgo_factor")


def payment_timing() -> str:
    """When in each step its flows are paid: at the start, in the middle or at the end."""
    return parameter("payment_timing")


def premium_timing() -> str:
    """When in each step premiums and commission are paid."""
    return payment_timing() if parameter("premium_timing") == "same" else parameter("premium_timing")


def expense_timing() -> str:
    """When in each step expenses are paid."""
    return payment_timing() if parameter("expense_timing") == "same" else parameter("expense_timing")


def premiums(t: int) -> "Vector":
    """Premiums received in step t."""
    return premium_factor() * flow("premiums", stress, t)


def claims(t: int) -> "Vector":
    """Claims and other benefits paid in step t."""
    return claims_factor() * flow("claims", stress, t)


def expenses(t: int) -> "Vector":
    """Expenses paid in step t."""
    return expense_factor() * flow("expenses", stress, t)


def commissions(t: int) -> "Vector":
    """Commission paid in step t."""
    return flow("commissions", stress, t)


def outgo(t: int) -> "Vector":
    """Outgo in step t that belongs to no named line. In a file with no lines it is the whole net outgo."""
    return outgo_factor() * flow("outgo", stress, t)


def net_outgo(t: int) -> "Vector":
    """All the outgo of step t, less its premiums, and after reinsurance."""
    gross = claims(t) + expenses(t) + commissions(t) + outgo(t) - premiums(t)
    return gross + reinsurance_premiums(t) - reinsurance_recoveries(t) if is_reinsured() else gross


def opening_share(timing: str, t: int) -> float:
    """The share of a payment in step t that is valued at the step's start. The rest is valued at its end.

    For a payment in the middle, the share is the one that gives exactly half a step's discount.
    """
    if timing == "middle" and t > 0:
        return 1 / (1 + (1 + forward_rate(t)) ** 0.5)
    return 1.0 if timing == "start" else 0.0


def opening_cf(t: int) -> "Vector":
    """Net outgo of step t that is valued at the step's start."""
    with_premiums = commissions(t) - premiums(t) + (reinsurance_premiums(t) if is_reinsured() else 0)
    return (
        opening_share(premium_timing(), t) * with_premiums
        + opening_share(expense_timing(), t) * expenses(t)
        + opening_share(payment_timing(), t) * (net_outgo(t) - with_premiums - expenses(t))
    )


def bel_ceded(t: int = 0) -> "Vector":
    """Value at t of the reinsurance: its recoveries less its premiums. `bel` is net of it."""
    if t >= horizon() or not is_reinsured():
        return zeros()
    received = reinsurance_recoveries(t + 1) * payment_discount(payment_timing(), t + 1)
    paid = reinsurance_premiums(t + 1) * payment_discount(premium_timing(), t + 1)
    return received - paid + bel_ceded(t + 1) / (1 + forward_rate(t + 1))


def cedes() -> "Mask":
    """Whether the point has any flow to or from a reinsurer."""
    steps = range(1, horizon() + 1) if is_reinsured() else ()
    return sum((abs(reinsurance_premiums(t)) + abs(reinsurance_recoveries(t)) for t in steps), zeros()) > 0


def warn_input_reinsurer_unused() -> "Rule":
    """A reinsurer that is ceded nothing cannot default on anything."""
    message = "reinsurer and credit_step are not used, since nothing is ceded. Give reinsurance_recoveries."
    return kit.Rule(cedes() | ~(given("reinsurer") | given("credit_step")), message)


def closing_cf(t: int) -> "Vector":
    """Net outgo of step t that is valued at the step's end."""
    return net_outgo(t) - opening_cf(t)


def payment_discount(timing: str, t: int) -> float:
    """Value at the start of step t of 1 paid in that step."""
    return opening_share(timing, t) + (1 - opening_share(timing, t)) / (1 + forward_rate(t))


def income_value(t: int) -> "Vector":
    """Value at t of later income: the premiums, and the rest of the flows in any step where they net to income."""
    if t >= horizon():
        return zeros()
    rest = np.maximum(-(net_outgo(t + 1) + premiums(t + 1)), 0)
    income = premiums(t + 1) * payment_discount(premium_timing(), t + 1) + rest * payment_discount(
        payment_timing(), t + 1
    )
    return income + income_value(t + 1) / (1 + forward_rate(t + 1))


def outgo_value(t: int) -> "Vector":
    """Value at t of later outgo, before income."""
    return bel(t) + income_value(t)


def gross_value(t: int) -> "Vector":
    """The greater of the values at t of later outgo and of later income.

    It measures the business that is left even where the two net to nil, as the best estimate does not.
    """
    return np.maximum(outgo_value(t), income_value(t))


def pv_premiums() -> "Vector":
    """Value today of the premiums."""
    steps = range(1, horizon() + 1)
    return sum((premiums(t) * payment_discount(premium_timing(), t) * discount_factor(t - 1) for t in steps), zeros())


def earned_premiums(t: int) -> "Vector":
    """Premiums of the twelve months to t, for operational risk. The file has no past, so its first year stands in."""
    last = max(t, steps_per_year())
    return sum((premiums(step) for step in range(last - steps_per_year() + 1, last + 1)), zeros()) * (t >= 0)


def undiscounted_outgo() -> "Vector":
    """The sum of the net outgo of every step."""
    return sum((liability_cf(t) for t in range(1, horizon() + 1)), zeros())


def opening_assets() -> "Vector":
    """Assets at the valuation date: the price of taking the flows on, or nil for new business."""
    return zeros() if parameter("opening_assets") == "nil" else fair_value(0)


def warn_input_unused_factor() -> "Rule":
    """A factor for a line that the file lacks changes nothing."""
    factors = {
        "premiums": premium_factor(),
        "claims": claims_factor(),
        "expenses": expense_factor(),
        "outgo": outgo_factor(),
    }
    idle = [line for line, factor in factors.items() if factor != 1 and not has_column(line)]
    return kit.Rule(not idle, f"The file has no separate line of {' or '.join(idle)}, so its factor has no effect.")


def reinsurance_premiums(t: int) -> "Vector":
    """Paid to the reinsurer in step t, at the timing of premiums."""
    return premium_factor() * flow("reinsurance_premiums", stress, t)


def reinsurance_recoveries(t: int) -> "Vector":
    """Received from the reinsurer in step t, at the timing of claims."""
    return claims_factor() * flow("reinsurance_recoveries", stress, t)


def is_reinsured() -> bool:
    """Whether the file has a line of reinsurance."""
    return has_column("reinsurance_premiums") or has_column("reinsurance_recoveries")


