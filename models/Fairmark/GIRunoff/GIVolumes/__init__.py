# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Each point's segment and region, and its volumes for the standard formula and for operational risk."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = [
    ".GISegments"
]

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def uses_segments() -> bool:
    """Whether capital comes from the standard formula."""
    return capital_method() == "standard_formula" and margin() != "required_return"


def solvency_segment() -> "Labels":
    """The segment as given: its name, or its non-life number. A ceded row is in that of its gross row."""
    return np.where(given("solvency_segment"), field("solvency_segment"), parameter("default_segment") or "")[
        gross_row()
    ]


def segment_row() -> "Whole":
    """Which row of sf_segments each point is in, or -1."""
    label = np.char.replace(np.char.lower(solvency_segment().astype(str)), " ", "_")
    non_life = np.flatnonzero(sf_segments()["module"] == "non_life")
    by_number = np.append(non_life, -1)[kit.positions(label, sf_segments()["segment"][non_life].astype(str))]
    return np.maximum(kit.positions(label, sf_segments()["name"]), by_number)


def region() -> "Labels":
    """The region, or no text. A ceded row is in that of its gross row."""
    return np.char.lower(field("region").astype(str))[gross_row()]


def class_label() -> "Labels":
    """The point's segment and region together."""
    return np.char.add(np.char.add(segment_row().astype(str), " "), region())


def label_cells() -> "Names":
    """The cells whose labels a run collects from the whole book, so that every block numbers them alike."""
    return ("reinsurer_label", "class_label", "region") if uses_segments() else ("reinsurer_label",)


def earned_premium() -> "Vector":
    """Premium earned in the last twelve months."""
    return field("earned_premium")


def prior_earned_premium() -> "Vector":
    """Premium earned in the twelve months before those."""
    return field("prior_earned_premium")


def catastrophe_capital() -> "Vector":
    """The row's part of the non-life catastrophe charge, as given."""
    return field("catastrophe_capital")


def lapse_capital() -> "Vector":
    """The row's part of the non-life lapse charge, as given."""
    return field("lapse_capital")


def premium_to_earn() -> "Vector":
    """Net premium of the cover still to be given: unexpired cover, and a new underwriting year."""
    return net("unearned_premium") - reinsured_share() * unearned_premium() + net_premium()


def premium_last_earned() -> "Vector":
    """Net premium earned in the last twelve months."""
    return net("earned_premium") - reinsured_share() * earned_premium()


def outstanding_value(t: int) -> "Vector":
    """Net best estimate at t of the claims that have happened by then."""
    return net("claims_provision") * ~is_new_year() if t == 0 else net("bel", t)


def class_amount(line: str, side: str) -> "Array":
    """One column: the named amount of the point, net or gross."""
    return kit.line(gross() if side == "gross" else _space, line)[:, None]


def class_reserve(side: str, t: int) -> "Array":
    """One column: the point's claims outstanding at t, net or gross."""
    return (gross().outstanding_value(t) if side == "gross" else outstanding_value(t))[:, None]


def column_segments() -> "Array":
    """The row of sf_segments for each point's one column."""
    return segment_row()[:, None]


def class_segments() -> "Array":
    """A point's one class is in its one segment."""
    return np.ones((1, 1))


def class_has_region() -> "Array":
    """One column: whether the point has a region."""
    return (region() != "")[:, None]


def segment_matrix() -> "Array":
    """A point's one segment moves with itself."""
    return np.ones((1, 1))


def volume_sides() -> "Names":
    """The sides that a group needs: gross as well as net, to measure what its reinsurers save it."""
    return ("net", "gross") if holds_default_risk() else ("net",)


def reserve_by_class(side: str, t: int) -> "Array":
    """A column for each class in the book: the point's claims outstanding at t."""
    return class_reserve(side, t) * label_members("class_label")


def amount_by_class(name: str) -> "Array":
    """A column for each class in the book: the point's amount of a name such as "net:premium_to_earn"."""
    side, _, line = name.partition(":")
    return class_amount(line, side) * label_members("class_label")


def class_facts() -> "Array":
    """Points by classes by three: 1 for the point's class, that times its segment's row, and 1 if it has a region."""
    members = label_members("class_label")
    return np.stack([members, members * column_segments(), members * class_has_region()], axis=-1)


def volume_lines() -> "Names":
    """The cells of t that a group sums for the standard formula."""
    return ("driver", *(f"reserve_by_class:{side}" for side in volume_sides())) if uses_segments() else ()


def volume_totals() -> "Names":
    """The cells without t that a group sums for the standard formula."""
    lines = "premium_to_earn", "premium_last_earned", "catastrophe_capital", "lapse_capital"
    amounts = (f"amount_by_class:{side}:{line}" for side in volume_sides() for line in lines)
    return ("class_facts", *amounts) if uses_segments() else ()


def earned_premiums(t: int) -> "Vector":
    """Gross premium earned in the twelve months to t. Cover still to be given is earned in the first year."""
    earned = {-1: prior_earned_premium(), 0: earned_premium(), 1: unearned_premium() + premium()}
    return earned.get(t, zeros()) * ~is_ceded()


def premiums_last_year(kind: str, t: int) -> "Vector":
    """Non-life premium earned in the twelve months to t. It counts even on a row with nothing left to pay."""
    return earned_premiums(t) if kind == "non_life" else zeros()


def premiums_year_before(kind: str, t: int) -> "Vector":
    """Non-life premium earned in the twelve months before those."""
    return premiums_last_year(kind, t - 1) * (t <= steps_left())


def require_segment() -> "Rule":
    """The standard formula needs each point's segment."""
    if not uses_segments():
        return kit.Rule(True, "")
    remedy = (
        "does not name a segment, which the standard formula needs. Give a name in sf_segments.csv or a non-life "
        "number from 1 to 12, or for all points --set default_segment=NAME."
    )
    return kit.Rule((segment_row() >= 0) | is_ceded(), remedy, "solvency_segment", tuple(sf_segments()["name"]))


def require_non_life_charges() -> "Rule":
    """The health module combines its catastrophe and lapse risks by other rules, which are not built."""
    if not uses_segments():
        return kit.Rule(True, "")
    is_health = (sf_segments()["module"][segment_row()] == "health") & (segment_row() >= 0)
    remedy = "is a health segment, and catastrophe_capital and lapse_capital are for non-life ones. Leave them blank."
    return kit.Rule(~is_health | (catastrophe_capital() + lapse_capital() == 0), remedy, "solvency_segment")


def warn_input_too_many_regions() -> "Rule":
    """Smaller areas than the regulation's would earn too much credit."""
    if not uses_segments():
        return kit.Rule(True, "")
    most = int(sf_factor("regions"))
    message = f"The column region has over the {most} regions of the standard formula, which overstates their credit."
    return kit.Rule(len(book_labels("region")) <= most, message)


def warn_input_no_catastrophe() -> "Rule":
    """Unexpired cover bears catastrophe risk and lapse risk, which need more than these columns to measure."""
    if not uses_segments():
        return kit.Rule(True, "")
    is_non_life = sf_segments()["module"][segment_row()] == "non_life"
    return kit.Rule(
        ~(is_non_life & (premium_to_earn() > 0)) | given("catastrophe_capital"),
        "there is cover still to be given and no catastrophe_capital, so its catastrophe risk is left out.",
    )


def warn_input_method_unused() -> "Rule":
    """The required-return margin has a capital of its own."""
    message = "The margin required_return does not use the standard formula. Add --margin solvency2 to use it."
    return kit.Rule(uses_segments() or capital_method() != "standard_formula", message)


