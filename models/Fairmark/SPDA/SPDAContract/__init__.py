# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The annuity's terms, and its charges on surrender and withdrawal."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def account_value() -> "Vector":
    """Today's account of one policy."""
    return field("account_value")


def term() -> "Whole":
    """Years from the last anniversary until the account is paid out."""
    return field("term")


def guaranteed_rate() -> "Vector":
    """The least that is credited in a year."""
    return field("guaranteed_rate")


def spread() -> "Vector":
    """What the insurer keeps of the one-year rate, when the guarantee allows."""
    return field("spread")


def surrender_scale() -> "Labels":
    """The name of the point's scale of surrender charges. A point with none has no charge."""
    return field("surrender_scale")


def surrender_scales() -> "Table":
    """The charge in each policy year of each scale."""
    return parameter("surrender_scales")


def expense_rate() -> float:
    """Yearly expenses, as a share of the opening account."""
    return parameter("expense_rate") * expense_factor()


def steps_left() -> "Whole":
    """Steps until the account is paid out. They are policy years, of which the first may be partly past."""
    return term()


def size() -> "Vector":
    """A point's size is the account of all its policies."""
    return account_value() * policy_count()


def scale_names() -> "Names":
    """The scales in the table."""
    return tuple(dict.fromkeys(surrender_scales()["scale"].tolist()))


def scale_row() -> "Whole":
    """Which scale each point follows, or -1 for none."""
    return kit.positions(surrender_scale(), scale_names())


def scale_charges() -> "Array":
    """Charges by scale and policy year. The last row and column are nil: for no scale, and for years past its end."""
    table = surrender_scales()
    rows, years = kit.positions(table["scale"], scale_names()), table["year"]
    if len(gaps := np.flatnonzero(years > np.bincount(rows)[rows])):
        raise kit.Refusal(f"{table.file}: scale {table['scale'][gaps[0]]} skips a year. Give every year from 1.")
    charges = np.zeros((len(scale_names()) + 1, years.max() + 1))
    charges[rows, years - 1] = table["charge"]
    return charges


def require_known_scale() -> "Rule":
    """Every scale named must be in the table."""
    remedy = "is not a scale. Add it to surrender_scales.csv in the assumptions folder, or leave the cell blank."
    known = np.all([space.scale_row() >= 0 for space in valuation_bases()], axis=0)
    return kit.Rule(known | ~given("surrender_scale"), remedy, "surrender_scale", choices=scale_names())


def single_premium_pp() -> "Vector":
    """The single premium of a new policy, which is its account."""
    return account_value()


def may_lapse(t: int) -> "Mask":
    """Whether the policy can be surrendered in year t. In its last year it matures."""
    return is_covered(t) & (t < term())


def scale_charge(t: int) -> "Vector":
    """The scale's charge for the policy year of step t. Step 0 is the year before the current one."""
    year = duration() + t
    return kit.look_up(scale_charges(), scale_row(), np.maximum(year - 1, 0)) * (year > 0)


def surrender_charge(t: int) -> "Vector":
    """The share of the account kept on surrender at the end of year t. Nothing is kept at maturity.

    Today, and in the variant "next_day", the surrender falls in the year that follows t and bears that year's charge.
    """
    return scale_charge(t + 1 if t == 0 or "next_day" in variants() else t) * (t < term())


def declared_rate() -> "Vector":
    """The yearly rate credited in the declared period."""
    return field("declared_rate")


def declared_years() -> "Whole":
    """Years from the last anniversary until the declared rate ends."""
    return field("declared_years")


def is_declared(t: int) -> "Mask":
    """Whether year t earns the declared rate."""
    return t <= declared_years()


def promised_rate(t: int) -> "Vector":
    """The rate that year t is sure to earn: the declared rate while it lasts, and then the guarantee."""
    return np.where(is_declared(t), declared_rate(), guaranteed_rate())


def mva_reference_rate() -> "Vector":
    """The market yield at which the market value adjustment is nil."""
    return field("mva_reference_rate")


def has_mva(t: int) -> "Mask":
    """Whether a surrender at t bears a market value adjustment. On the last day of the declared period none does."""
    return given("mva_reference_rate") & (t < declared_years())


def withdrawal_rate() -> "Vector":
    """The share of the account that a policy in force takes each year."""
    return field("withdrawal_rate")


def free_withdrawal() -> float:
    """The share of the account that can be withdrawn each year with no charge or adjustment."""
    return parameter("free_withdrawal")


def has_withdrawals() -> bool:
    """Whether any point makes partial withdrawals."""
    return bool(withdrawal_rate().any())


def withdrawn_share(t: int) -> "Vector":
    """The share of the account withdrawn at t. A short first step has only its part of the year's withdrawals."""
    return kit.step_rate(withdrawal_rate(), steps_a_year(t)) * may_lapse(t)


def free_share() -> "Vector":
    """The share of each withdrawal that bears no charge or adjustment."""
    return kit.ratio(np.minimum(withdrawal_rate(), free_withdrawal()), withdrawal_rate())


def require_declared_years() -> "Rule":
    """A declared rate lasts for a stated time."""
    remedy = "is needed with a declared_rate. Give the years left at that rate, or leave the rate blank."
    return kit.Rule(given("declared_years") | ~given("declared_rate"), remedy, "declared_years")


def require_declared_rate() -> "Rule":
    """A declared period has a rate."""
    remedy = "is needed for the declared_years. Give the rate that they earn, or leave them blank."
    return kit.Rule(given("declared_rate") | (declared_years() == 0), remedy, "declared_rate")


def require_declared_within_term() -> "Rule":
    """No rate is credited after the account is paid out."""
    remedy = "is more than the term. Both are years left, counted from the last anniversary."
    return kit.Rule(declared_years() <= term(), remedy, "declared_years")


def require_declared_period_for_mva() -> "Rule":
    """A market value adjustment applies in the declared period alone."""
    remedy = "adjusts surrenders in a declared period, and there is none. Give declared_rate and declared_years."
    return kit.Rule(given("declared_years") | ~given("mva_reference_rate"), remedy, "mva_reference_rate")


def require_account_left() -> "Rule":
    """To withdraw the whole account is to surrender."""
    remedy = "would leave no account. Give a rate below 1, or end the policy by its term or by lapses."
    return kit.Rule(withdrawal_rate() < 1, remedy, "withdrawal_rate")


def warn_input_declared_period_over() -> "Rule":
    """A rate for a period that is over is not used."""
    message = "declared_years is 0, so its declared_rate and mva_reference_rate are not used. Leave them blank."
    return kit.Rule((declared_years() > 0) | ~(given("declared_rate") | given("mva_reference_rate")), message)


def warn_input_declared_below_guarantee() -> "Rule":
    """An insurer seldom may declare less than it guarantees."""
    message = "declared_rate is below guaranteed_rate. It is credited as given, and the guarantee starts after it."
    return kit.Rule((declared_years() == 0) | (declared_rate() >= guaranteed_rate()), message)


