# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""A group's volumes for the standard formula, by the classes that the book holds."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = [
    ".GISegments"
]

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def class_amount(line: str, side: str) -> "Array":
    """By class: the named amount of the group, net or gross."""
    return total_of(f"amount_by_class:{side}:{line}")


def class_reserve(side: str, t: int) -> "Array":
    """By class: the group's claims outstanding at t, net or gross."""
    return total(f"reserve_by_class:{side}", t)


def column_segments() -> "Array":
    """A group has a column for every row of sf_segments."""
    return np.arange(len(sf_segments()))


def class_segments() -> "Array":
    """Classes by segments: 1 where the class is in the segment."""
    facts = total_of("class_facts")[-1]
    return (kit.ratio(facts[:, 1], facts[:, 0], otherwise=-1)[:, None] == column_segments()) * 1.0


def class_has_region() -> "Array":
    """Whether each class has a region."""
    return total_of("class_facts")[-1][:, 2] > 0


def segment_matrix() -> "Array":
    """Segments by segments: their correlations within each module."""
    is_health = sf_segments()["module"] == "health"
    names = tuple(sf_segments()["name"][~is_health].tolist())
    matrix = np.outer(is_health, is_health) * sf_factor("health_correlation")
    matrix[np.ix_(~is_health, ~is_health)] = kit.correlation_matrix(
        parameter("sf_segment_correlations"), names, "segment"
    )
    np.fill_diagonal(matrix, 1)
    return matrix


def driver(t: int) -> "Vector":
    """The size of the amount that capital follows in the shortcut."""
    return total("driver", t)


def risk_mitigation(t: int) -> "Vector":
    """The group's underwriting capital at t without its reinsurance, less that with it."""
    if capital_method() == "standard_formula":
        return standard_capital("gross", capital_runoff(), t) - underwriting_capital(t)
    return summed_mitigation(t)


def underwriting_held() -> "Names":
    """The underwriting risks that capital holds, in words."""
    if capital_method() != "standard_formula":
        return (f"non-life underwriting by the method {capital_method()}, not the standard formula",)
    charges = (f"non-life {risk} risk as given" for risk in ("catastrophe", "lapse") if holds_charge(risk))
    return "non-life and health premium and reserve risk", *charges


def holds_charge(risk: str) -> bool:
    """Whether any point gives a charge for catastrophe risk, or for lapse risk."""
    return bool(class_amount(f"{risk}_capital", "net").any())


def underwriting_left_out() -> "Names":
    """The underwriting risks that capital leaves out, in words."""
    if capital_method() != "standard_formula":
        return ()
    missing = (f"non-life {risk} risk" for risk in ("catastrophe", "lapse") if not holds_charge(risk))
    return *missing, "health catastrophe and lapse risk"


