# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The annuity's terms, and its charge on surrender."""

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
    """Years left, at the end of which the account is paid out."""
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
    """Yearly expenses, as a share of the opening account. The variant "per_policy" has none, and so shows the rest."""
    return 0.0 if "per_policy" in variants() else parameter("expense_rate") * expense_factor()


def steps_left() -> "Whole":
    """Steps are years."""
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


def surrender_charge(t: int) -> "Vector":
    """The share of the account kept on surrender at the end of year t. Nothing is kept at maturity."""
    year = np.minimum(duration() + t, scale_charges().shape[1])
    return np.where(t < term(), scale_charges()[scale_row(), year - 1], 0)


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


