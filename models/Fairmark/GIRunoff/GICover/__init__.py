# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Unexpired cover, which runs out within a year, and the split of the best estimate into its two provisions."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def unearned_premium() -> "Vector":
    """The premium for cover still to be given, whether or not it has been received."""
    return field("unearned_premium")


def loss_ratio() -> "Vector":
    """Expected claims of the unexpired cover, as a share of its premium: the row's own, or else the parameter."""
    default = default_loss_ratio()
    return field("loss_ratio") if default is None else np.where(given("loss_ratio"), field("loss_ratio"), default)


def default_loss_ratio() -> "float | None":
    """The loss ratio of the rows that give none."""
    return parameter("loss_ratio") if (has_cover() & ~given("loss_ratio")).any() else None


def future_premiums() -> "Vector":
    """Premiums still to be received."""
    return field("future_premiums")


def future_expenses() -> "Vector":
    """Expenses and commission still to be paid, other than for handling claims."""
    return field("future_expenses")


def has_cover() -> "Mask":
    """Whether the point has unexpired cover."""
    return unearned_premium() != 0


def cover_claims() -> "Vector":
    """Expected claims of the unexpired cover, undiscounted and before further inflation."""
    return unearned_premium() * loss_ratio() * claims_factor()


def cover_payments(t: int) -> "Array":
    """Points by periods of year t: the claims of the unexpired cover, which follow the pattern from its start."""
    return cover_claims()[:, None] * shares_after(None, t) * inflation_index(t)


def cover_cf(t: int) -> "Vector":
    """Future expenses less future premiums, net of a quota share. They fall due at the start of the first year."""
    return future_expenses() - future_premiums() + ceded_premiums(t) if t == 1 else zeros()


def cover_share(t: int) -> "Vector":
    """The part, by value, of year t's claims that comes from the unexpired cover."""
    carried = 1 + period_interest(t)
    share = kit.ratio((cover_payments(t) * carried).sum(axis=1), (period_claims(t) * carried).sum(axis=1))
    return np.where(has_cover() & (unpaid_claims() == 0), 1, share)


def cover_value(line: str) -> "Vector":
    """Value today of the unexpired cover's part of a line that stands at the ends of years."""
    years = range(1, horizon() + 1) if has_cover().any() else ()
    return sum((kit.line(_space, line, t) * cover_share(t) * discount_factor(t) for t in years), zeros())


def premium_provision() -> "Vector":
    """The part of today's best estimate that is for unexpired cover: its claims and expenses, less its premiums."""
    return cover_value("year_end_claims_outgo") + cover_cf(1)


def claims_provision() -> "Vector":
    """The part of today's best estimate that is for accidents that have happened."""
    return claims_value(0) - cover_value("year_end_claims_outgo")


def require_loss_ratio() -> "Rule":
    """Unexpired cover has no claims without a loss ratio."""
    remedy = "has no loss_ratio beside it. Give the expected claims as a share of it."
    return kit.Rule(~has_cover() | given("loss_ratio") | (default_loss_ratio() is not None), remedy, "unearned_premium")


def require_cover_alone() -> "Rule":
    """A new underwriting year is already unexpired cover, and a triangle's errors are for past accidents."""
    remedy = "cannot share a row with premium or errors. Put the unexpired cover on a row of its own."
    return kit.Rule(~has_cover() | ~(given("premium") | given("errors")), remedy, "unearned_premium")


def require_cover_sign() -> "Rule":
    """Unearned premium is positive on a gross row, and negative on a ceded one."""
    remedy = "has the wrong sign. It is negative on a row with ceded_from, and positive on any other."
    holds = np.where(is_ceded(), unearned_premium() <= 0, unearned_premium() >= 0)
    return kit.Rule(holds, remedy, "unearned_premium")


def require_year_for_cover_cf() -> "Rule":
    """A flow needs a year in which to fall."""
    holds = (steps_left() > 0) | ((future_premiums() == 0) & (future_expenses() == 0)) | (pattern_row() < 0)
    remedy = "leaves no year in which future_premiums and future_expenses can fall. Put them on a row of their own."
    return kit.Rule(holds, remedy, "years_developed")


def warn_input_loss_ratio_unused() -> "Rule":
    """A loss ratio applies to unearned premium alone."""
    message = "there is a loss_ratio and no unearned_premium, so no claims come from it."
    return kit.Rule(~given("loss_ratio") | given("unearned_premium"), message)


