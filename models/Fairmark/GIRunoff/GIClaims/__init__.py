# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Unpaid claims, their payment along a pattern, and the cost of handling them."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = [
    ".GIPeriods"
]

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def unpaid_claims() -> "Vector":
    """Claims incurred and still to be paid, undiscounted and before further inflation, on this basis."""
    return field("unpaid_claims") * claims_factor()


def claims_factor() -> float:
    """The multiple of every point's claims that applies on this basis."""
    return parameter("claims_factor")


def claims_inflation() -> "Vector | float":
    """Yearly inflation of claims from the valuation date, above what the pattern already holds."""
    return parameter("claims_inflation")


def steps_left() -> "Whole":
    """Years of the pattern still to come. Unexpired cover has the whole pattern before it."""
    periods = np.maximum(pattern_periods() - np.where(has_cover(), 0, periods_ended()), 0)
    return np.ceil(periods / periods_per_year()).astype(int)


def pattern_share(t: int) -> "Vector":
    """The pattern's share for the year that step t is to each point."""
    return period_shares(t).sum(axis=1)


def share_unpaid(t: int) -> "Vector":
    """The share of the whole pattern that falls after t."""
    return pattern_share(t + 1) + share_unpaid(t + 1) if t < horizon() else zeros()


def ultimate_claims() -> "Vector":
    """The amount that the whole pattern would pay, given that the rest of it pays the unpaid claims."""
    return kit.ratio(unpaid_claims(), share_unpaid(0))


def inflation_index(t: int) -> "Array | float":
    """Points by periods of year t: what a claim of 1 today will cost when it is paid."""
    if not np.any(claims_inflation()):
        return 1.0
    return (1 + claims_inflation() + zeros())[:, None] ** (t - 1 + payment_times())


def period_claims(t: int) -> "Array":
    """Points by periods of year t: payments for accidents that have happened, and for those of unexpired cover."""
    incurred = ultimate_claims()[:, None] * period_shares(t) * inflation_index(t)
    return incurred + cover_payments(t) if has_cover().any() else incurred


def claims(t: int) -> "Vector":
    """Claims paid in year t. Recoveries and ceded rows are negative."""
    return period_claims(t).sum(axis=1)


def handling_expense() -> "Vector | float":
    """The cost of handling claims, as a share of the gross amount paid."""
    return parameter("handling_expense")


def handling_costs(t: int) -> "Vector":
    """The cost of handling the claims of year t. Reinsurers bear none of it."""
    return handling_expense() * claims(t) * ~is_ceded()


def closing_cf(t: int) -> "Vector":
    """Net outgo of year t that is paid with its claims: at the year's end, unless the timing or pattern says sooner."""
    return claims(t) + handling_costs(t) - reinsurance_recoveries(t)


def unpaid(t: int) -> "Vector":
    """Claims still unpaid at t, undiscounted, with the cost of handling them and net of any quota share."""
    return claims_outgo(t + 1) + unpaid(t + 1) if t < horizon() else zeros()


def payment_weights(t: int) -> "Array":
    """Points by periods: the part of year t's claims that each period pays. With no claims, the periods are alike."""
    paid = period_claims(t).sum(axis=1, keepdims=True)
    even = (period_numbers() <= periods_per_year()[:, None]) / periods_per_year()[:, None]
    is_paying = abs(paid) > kit.ROUNDING * abs(period_claims(t)).sum(axis=1, keepdims=True)
    return np.where(is_paying, kit.ratio(period_claims(t), paid), even)


def paid_at_year_ends() -> bool:
    """Whether every claim is paid at the end of a year."""
    return bool((distinct_times() == 1).all())


def payment_interest(t: int) -> "Vector":
    """Risk-free interest on claims of 1 in year t, from when they are paid to the end of the year."""
    return zeros() if paid_at_year_ends() else (payment_weights(t) * period_interest(t)).sum(axis=1)


def expected_claims() -> "Vector":
    """All the claims of the row in today's money: those incurred, and those of unexpired cover."""
    return unpaid_claims() + cover_claims()


def size() -> "Vector":
    """A point's size is its expected claims. A ceded row has none, since its gross row bears the net risk."""
    return abs(expected_claims()) * ~is_ceded()


def require_pattern_left() -> "Rule":
    """Unpaid claims need some of the pattern left in which to be paid."""
    holds = (abs(share_unpaid(0)) > kit.ROUNDING) | (unpaid_claims() == 0) | (pattern_row() < 0)
    remedy = "leaves none of the pattern to pay the unpaid claims. Lower it, or give the pattern a tail."
    return kit.Rule(holds, remedy, "months_developed" if given("months_developed").any() else "years_developed")


def warn_input_pattern_reversed() -> "Rule":
    """A rest of the pattern that nets to a recovery cannot pay positive claims without changing sign."""
    message = "the rest of the pattern nets to a recovery, so scaling it to the unpaid claims reverses its payments."
    return kit.Rule((share_unpaid(0) >= 0) | (unpaid_claims() <= 0), message)


def check_claims_add_up() -> "Mask":
    """The pattern pays out the unpaid claims. Edit claims for their amount, or period_shares for their timing."""
    years = range(1, horizon() + 1)
    paid = kit.agree([unpaid_claims()], (ultimate_claims() * period_shares(t).sum(axis=1) for t in years))
    return paid & np.all([kit.agree([pattern_share(t)], period_shares(t).T) for t in years], axis=0)


