# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Reinsurance, as a share of a gross row or as negative rows that name it.

Each row keeps its own best estimate. A gross row bears the capital and margin of the net amount, and its ceded rows
bear none. A run keeps such a family of rows in one block.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def reinsured_share() -> "Vector":
    """The share of the row's claims and premiums that a quota share cedes."""
    return zeros() if stress == "gross" else field("reinsured_share")


def ceded_from() -> "Labels":
    """On a row of ceded amounts, the identifier of the gross row."""
    return field("ceded_from")


def is_ceded() -> "Mask":
    """Whether the row holds amounts ceded from another."""
    return given("ceded_from")


def named_row() -> "Whole":
    """Where the row that ceded_from names stands among the points, or -1."""
    return kit.positions(ceded_from(), point_id()) if is_ceded().any() else np.full(len(zeros()), -1)


def gross_row() -> "Whole":
    """Where each row's gross row stands among the points. Any other row is its own."""
    return np.where(named_row() >= 0, named_row(), np.arange(len(zeros())))


def family() -> "Whole":
    """A number shared by rows that are valued together: a gross row and its ceded rows, or an edited triangle's."""
    if not is_selected().any():
        return gross_row()
    return np.where(is_selected(), len(zeros()) + error_pool()[origin_row()], np.arange(len(zeros())))[gross_row()]


def family_columns() -> "Names":
    """The only columns that tie rows together. The first names another point, and the rest may tie any that have them.

    With these, a run finds the families of a long book a part at a time.
    """
    return "ceded_from", "errors"


def net(line: str, t: "int | None" = None) -> "Vector":
    """The named amount of a gross row together with the rows ceded from it. It is nil on those rows."""
    amounts = kit.line(_space, line) if t is None else kit.line(_space, line, t)
    if not is_ceded().any():
        return amounts
    if stress == "gross":
        return amounts * ~is_ceded()
    return np.bincount(gross_row(), amounts + zeros(), len(zeros())).astype(float)


def retention() -> "Vector":
    """The share of a gross row's expected claims that is not ceded. It is nil on a ceded row."""
    return (kit.ratio(net("expected_claims"), expected_claims(), otherwise=1) - reinsured_share()) * ~is_ceded()


def reinsurance_recoveries(t: int) -> "Vector":
    """What the quota share pays towards the claims of year t."""
    return reinsured_share() * claims(t) * (t <= steps_left())


def ceded_premiums(t: int) -> "Vector":
    """The quota share's part of the premiums of year t."""
    return reinsured_share() * future_premiums() if t == 1 else zeros()


def year_end_recoveries(t: int) -> "Vector":
    """The quota share's payments in year t, with interest to its end."""
    return reinsurance_recoveries(t) * (1 + payment_interest(t))


def quota_share_value(t: int) -> "Vector":
    """Value at t of the quota share's later payments, less its premiums."""
    if t >= horizon() or not reinsured_share().any():
        return zeros()
    return (year_end_recoveries(t + 1) + quota_share_value(t + 1)) / (1 + forward_rate(t + 1)) - ceded_premiums(t + 1)


def bel_ceded(t: int = 0) -> "Vector":
    """Value at t of what reinsurers will pay, less what they are owed. A recovery with no ceded_from is not in it."""
    return np.where(is_ceded(), -bel(t), quota_share_value(t))


def cedes() -> "Mask":
    """Whether the row has a quota share, or holds ceded amounts."""
    return (is_ceded() | (reinsured_share() > 0)) & (stress != "gross")


def gross() -> "Space":
    """This basis with no reinsurance."""
    return kit.home(_space)[basis, "gross"] if cedes().any() else unstressed()


def risk_mitigation(t: int) -> "Vector":
    """Underwriting capital at t without the reinsurance, less that with it."""
    return gross().underwriting_capital(t) - underwriting_capital(t)


def risk_adjusted_gap(t: int) -> "Vector":
    """The rise in the row's own value on the risk-adjusted basis."""
    return on_basis("risk_adjusted").bel(t) - bel(t)


def risk_adjusted_value(t: int) -> "Vector":
    """The liability on the risk-adjusted basis. A gross row takes the change in its ceded rows as well as its own."""
    return bel(t) + net("risk_adjusted_gap", t)


def is_recovery() -> "Mask":
    """Whether the row is a negative amount in its own right, such as salvage."""
    return (expected_claims() < 0) & ~is_ceded() & ~has_errors()


def recovery_margin() -> "Vector":
    """The margin that a recovery has on its own."""
    return mvm(0) * is_recovery()


def require_gross_row() -> "Rule":
    """A ceded row must name a row of the same file that is not itself ceded."""
    remedy = "is not the point_id of a valid gross row. Name a row that has no ceded_from of its own."
    return kit.Rule(~is_ceded() | ((named_row() >= 0) & ~is_ceded()[gross_row()]), remedy, "ceded_from")


def require_ceded_sign() -> "Rule":
    """A ceded amount offsets its gross amount."""
    holds = (gross_row() == np.arange(len(zeros()))) | (unpaid_claims() * expected_claims()[gross_row()] <= 0)
    return kit.Rule(holds, "has the sign of its gross row. Give a ceded amount as a negative.", "unpaid_claims")


def require_no_more_than_gross() -> "Rule":
    """No more can be ceded than there is."""
    ceded = abs(net("expected_claims") - expected_claims()) + reinsured_share() * abs(expected_claims())
    fits = (ceded <= abs(expected_claims()) * (1 + kit.ROUNDING)) | is_ceded()
    remedy = "has more ceded from it than its own claims. Correct the amounts, or name the right gross row."
    return kit.Rule(~is_ceded() | fits[gross_row()], remedy, "ceded_from")


def require_plain_ceded_row() -> "Rule":
    """A quota share and a new year's premium belong to the gross row."""
    remedy = "is given beside reinsured_share or premium, which belong on the gross row. Leave them blank here."
    return kit.Rule(~is_ceded() | ((reinsured_share() == 0) & (premium() == 0)), remedy, "ceded_from")


def warn_input_recovery_not_netted() -> "Rule":
    """Only at a correlation of 1 does the risk of a recovery offset that of other rows in full."""
    if not is_recovery().any() or capital_method() == "standard_formula" or correlation() == 1:
        return kit.Rule(True, "")
    return kit.Rule(
        ~is_recovery(),
        "the amount is negative, and at a correlation below 1 its risk does not net off in full. If it is reinsurance, "
        "give the point_id of its gross row in the column ceded_from.",
    )


def warn_input_reinsurer_unused() -> "Rule":
    """The reinsurer belongs on the row that holds what it owes."""
    message = "reinsurer and credit_step are not used. Give them on the row that has ceded_from or reinsured_share."
    return kit.Rule(cedes() | given("reinsured_share") | ~(given("reinsurer") | given("credit_step")), message)


def warn_input_ceded_in_step() -> "Rule":
    """A where on a label that only the gross row has would inflate the claims and not their cession."""
    inflation, factor = zeros() + claims_inflation(), zeros() + claims_factor()
    message = (
        "its claims_inflation or claims_factor is not that of its gross row, so the cession does not move with the "
        "claims. Give it the same values in the columns that a where names."
    )
    return kit.Rule((inflation == inflation[gross_row()]) & (factor == factor[gross_row()]), message)


