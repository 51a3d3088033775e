# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The business that a company writes each 1 January, and its claims, which are paid at the ends of years."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def first_premium() -> "Vector":
    """The premium of the first year."""
    return field("premium")


def premium_growth() -> "Vector":
    """The yearly rise in premium."""
    return field("premium_growth")


def loss_ratio() -> "Vector":
    """Claims as a share of premium."""
    return field("loss_ratio")


def expense_ratio() -> "Vector":
    """Expenses as a share of premium."""
    return field("expense_ratio")


def years() -> int:
    """The years projected."""
    return parameter("years")


def premiums() -> "Table | None":
    """Premiums by year, which take the place of the first premium and its growth."""
    return parameter("premiums")


def steps_left() -> "Whole":
    """Every company is projected for the same years."""
    return np.full(len(zeros()), years())


def premium_rows() -> "Array":
    """Points by rows of the premiums table: true for the rows that name the point, or else those that name none."""
    table = premiums()
    if table is None:
        return np.zeros((len(zeros()), 0), dtype=bool)
    named = point_id()[:, None] == table["point_id"]
    return np.where(named.any(axis=1, keepdims=True), named, table["point_id"] == "")


def premium_rows_of(t: int) -> "Array":
    """Those of the rows that are for year t."""
    table = premiums()
    return premium_rows() if table is None else premium_rows() & (table["year"] == t)


def premium(t: int) -> "Vector":
    """The premium received at the start of year t."""
    if not 0 < t <= horizon():
        return zeros()
    grown, table = first_premium() * (1 + premium_growth()) ** (t - 1), premiums()
    return (
        grown if table is None else np.where(premium_rows().any(axis=1), premium_rows_of(t) @ table["premium"], grown)
    )


def expenses(t: int) -> "Vector":
    """Expenses, paid when the premium arrives."""
    return expense_ratio() * premium(t)


def new_claims(t: int) -> "Array":
    """Points by years from the start of year t: the claims of the business written then."""
    return (loss_ratio() * premium(t))[:, None] * patterns().shares[pattern_row()]


def opening_claims(t: int) -> "Array":
    """Points by years from the start of year t: the claims of all business written so far, that year's included."""
    return closing_claims(t - 1) + new_claims(t) if 0 < t <= horizon() else new_claims(0)


def closing_claims(t: int) -> "Array":
    """Points by years from t: the claims still to be paid."""
    return np.column_stack([opening_claims(t)[:, 1:], zeros()])


def claims(t: int) -> "Vector":
    """Claims paid at the end of year t."""
    return opening_claims(t)[:, 0]


def unpaid(t: int) -> "Vector":
    """Claims outstanding at t, undiscounted."""
    return closing_claims(t).sum(axis=1)


def require_premium_for_every_year() -> "Rule":
    """A table of premiums is never extended or filled in."""
    complete = np.all([premium_rows_of(t).any(axis=1) for t in range(1, years() + 1)], axis=0)
    remedy = f"lacks some of the years 1 to {years()} in the premiums table. Give each, with 0 if none is written."
    return kit.Rule(complete | ~premium_rows().any(axis=1), remedy, "point_id")


def warn_premiums_not_listed() -> "Rule":
    """A table that names other companies may have misspelt this one."""
    message = "the premiums table has no rows, so premium and premium_growth apply."
    return kit.Rule(premium_rows().any(axis=1) | (premiums() is None), message)


def check_claims_add_up() -> "Mask":
    """The claims written are either paid or outstanding."""
    dates = range(1, horizon() + 1)
    return kit.agree((loss_ratio() * premium(t) for t in dates), [unpaid(horizon()), *(claims(t) for t in dates)])


