# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The policy's cover and its premiums."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def sum_assured() -> "Vector":
    """What one policy pays on death."""
    return field("sum_assured")


def maturity_benefit() -> "Vector":
    """What one policy pays at expiry."""
    return field("maturity_benefit")


def cover_type() -> "Labels":
    """Whether the cover is level, decreasing or indexed."""
    return np.char.lower(field("cover_type").astype(str)) if given("cover_type").any() else field("cover_type")


def cover_rate() -> "Vector":
    """The yearly rate of the loan behind decreasing cover, or the yearly growth of indexed cover."""
    return field("cover_rate")


def is_indexed() -> "Mask":
    """Whether cover and premium grow on each anniversary."""
    return cover_type() == "indexed"


def is_decreasing() -> "Mask":
    """Whether the cover follows the balance of a repayment loan."""
    return cover_type() == "decreasing"


def indexation(t: int) -> "Vector | float":
    """Cover and premium in step t, where those at issue are 1."""
    return (1 + cover_rate() * is_indexed()) ** policy_year(t) if is_indexed().any() else 1.0


def loan_share(t: int) -> "Vector | float":
    """The share of a loan that is still owed when step t starts, after level monthly payments in arrears."""
    if not is_decreasing().any():
        return 1.0
    left, discount = np.maximum(policy_term() - policy_month(t) / 12, 0), 1 / (1 + cover_rate())
    owed = np.where(
        cover_rate() == 0, left / policy_term(), kit.ratio(1 - discount**left, 1 - discount ** policy_term())
    )
    return np.where(is_decreasing(), owed, 1)


def premium_term() -> "Whole":
    """Years from issue in which premiums fall due. Unless given, it is the policy term."""
    return np.where(given("premium_term"), field("premium_term"), policy_term())


def is_paying(t: int) -> "Mask":
    """Whether premiums are payable in step t."""
    return policy_year(t) < premium_term()


def premium_table() -> "Table | None":
    """Monthly premiums per unit of sum assured, for files that give no premium."""
    return parameter("premium_table")


def premium_decimals() -> "int | None":
    """Decimal places to which a premium from the table is rounded."""
    return parameter("premium_decimals")


def size() -> "Vector":
    """A point's size is its cover."""
    return policy_count() * sum_assured() * (steps_left() > 0)


def premium_row() -> "Whole":
    """The row of the premium table for each point's age at entry and term, or -1."""
    table = premium_table()
    if table is None:
        return np.full(len(zeros()), -1)
    ages, terms = table["age_at_entry"], table["policy_term"]
    rows = np.full((max(ages.max(), age_at_entry().max()) + 1, max(terms.max(), policy_term().max()) + 1), -1)
    rows[ages, terms] = np.arange(len(table))
    return rows[age_at_entry(), policy_term()]


def premium_pp() -> "Vector":
    """Each premium of one policy: from the file if it has the column, else from the table, else nil."""
    table, decimals = premium_table(), premium_decimals()
    if table is None or given("premium_pp").all():
        return field("premium_pp")
    premium = sum_assured() * table["premium_rate"][premium_row()] * (12 / premium_frequency())
    return premium if decimals is None else np.round(premium, decimals)


def joining_step() -> "Whole":
    """The step at whose start the policies come on risk. One issued today is new business of step 1, as in lifelib."""
    return issue_step()


def cover(t: int) -> "Vector":
    """Cover in force at t, with that of future business."""
    return pols_valued(t) * death_benefit_pp(t + 1)


def require_cover_type() -> "Rule":
    """Only three kinds of cover are modelled."""
    kinds = "level", "decreasing", "indexed"
    return kit.Rule(np.isin(cover_type(), kinds), "is not a type of cover.", "cover_type", choices=kinds)


def require_cover_rate() -> "Rule":
    """Cover that grows needs its rate."""
    remedy = "is needed where the cover is indexed. Give the yearly rate, which may be 0."
    return kit.Rule(given("cover_rate") | ~is_indexed(), remedy, "cover_rate")


def require_level_cover_has_no_rate() -> "Rule":
    """A rate on level cover would be dropped."""
    remedy = "has no meaning on level cover. Give cover_type as decreasing or indexed, or leave the rate blank."
    return kit.Rule((cover_rate() == 0) | (cover_type() != "level"), remedy, "cover_rate")


def require_premium_term() -> "Rule":
    """No premium falls due after the cover ends."""
    return kit.Rule(premium_term() <= policy_term(), "is longer than policy_term. Correct one of them.", "premium_term")


def require_premium_rate() -> "Rule":
    """A premium table must cover every point that relies on it."""
    for space in valuation_bases():
        holds, table = (space.premium_row() >= 0) | given("premium_pp") | (steps_left() == 0), space.premium_table()
        if table is not None and not holds.all():
            remedy = "with this policy_term. Add the row, or give the file a column premium_pp."
            return kit.Rule(holds, f"has no row in {table.file} {remedy}", "age_at_entry")
    return kit.Rule(True, "")


def warn_input_expired() -> "Rule":
    """A duration past the term often means that the two are in different units."""
    message = "duration_mth is past the end of policy_term, which is in years. The policy is valued at nil."
    return kit.Rule(duration_mth() <= 12 * policy_term(), message)


def warn_input_premium_period() -> "Rule":
    """With annual steps, a user may well take the premium to be a year's."""
    message = (
        "premium_pp is taken to be monthly, and with annual steps all twelve are received at the start of the year. "
        "Add --set steps_per_year=12, or give a column premium_frequency: 1 for yearly premiums."
    )
    return kit.Rule((steps_per_year() > 1) | given("premium_frequency") | (premium_pp() == 0), message)


def warn_input_annual_steps() -> "Rule":
    """The liability is a small difference of large amounts, so the timing within a year matters."""
    within_year = (given("premium_frequency") & (premium_frequency() > 1) & (premium_pp() > 0)) | is_decreasing()
    message = (
        "premiums or cover change within the year, but annual steps take all of a year's premiums, and its cover, at "
        "its start. That can move the BEL by a fifth or more. Add --set steps_per_year=12."
    )
    return kit.Rule((steps_per_year() > 1) | ~within_year, message)


def warn_input_no_premiums() -> "Rule":
    """Commission with no premiums suggests that the file's premiums are under another heading."""
    has_premiums = premium_table() is not None or bool(given("premium_pp").all())
    message = "Commission is set, but there are no premiums. Give a column premium_pp, or set premium_table."
    return kit.Rule(has_premiums or not np.any(initial_commission() + renewal_commission()), message)


def warn_input_loan_rate() -> "Rule":
    """A loan that bears interest is repaid more slowly, so its cover is higher."""
    message = "decreasing cover with no cover_rate falls in a straight line. Give the loan's yearly rate, or 0."
    return kit.Rule(given("cover_rate") | ~is_decreasing(), message)


