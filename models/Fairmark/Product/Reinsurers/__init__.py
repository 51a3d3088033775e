# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""What a point stands to lose if its reinsurer defaults.

A product with reinsurance declares the columns reinsurer and credit_step, and defines `cedes`, `bel_ceded` and
`risk_mitigation`.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def cedes() -> "Mask":
    """Whether a reinsurer owes or is owed anything for the point."""
    return zeros() != 0


def bel_ceded(t: int = 0) -> "Vector":
    """Value at t of what reinsurers will pay, less what they are still owed."""
    return zeros()


def bel_gross(t: int = 0) -> "Vector":
    """Best-estimate liability at t before reinsurance."""
    return bel(t) + bel_ceded(t)


def risk_mitigation(t: int) -> "Vector":
    """Underwriting capital at t without the reinsurance, less that with it."""
    return zeros()


def gross_lines() -> "Names":
    """The life stresses without reinsurance, from which a group finds what its reinsurers save it."""
    return tuple(f"gross_capital:{risk}" for risk in life_stresses()) if capital_method() == "standard_formula" else ()


def reinsurer() -> "Labels":
    """The name of the reinsurer, or of its group."""
    return field("reinsurer")


def credit_step() -> "Whole":
    """The reinsurer's credit quality step, from 0 for the best."""
    return field("credit_step")


def charges_unrated() -> bool:
    """Whether a reinsurer with no credit step counts as unrated, as in a regime's standard formula, or is left out."""
    return is_preset() and capital_method() == "standard_formula"


def bears_default_risk() -> "Mask":
    """Whether the point's capital allows for the default of its reinsurer."""
    if not cedes().any() or margin() == "required_return":
        return zeros() != 0
    return cedes() & (given("credit_step") | charges_unrated())


def reinsurer_label() -> "Labels":
    """Who would default, or no text. Reinsurers with no name are taken as one for each credit step."""
    if not bears_default_risk().any():
        return np.full(len(zeros()), "")
    unnamed = np.char.add("step ", np.where(given("credit_step"), credit_step(), -1).astype(str))
    name = np.where(given("reinsurer"), np.char.lower(reinsurer().astype(str)), unnamed)
    return np.where(bears_default_risk(), name, "")


def label_cells() -> "Names":
    """The cells whose labels a run collects from the whole book, so that every block numbers them alike."""
    return ("reinsurer_label",)


def book_labels(cell: str) -> "Names":
    """The distinct labels that the named cell gives in the whole book, of which this block may be a part."""
    known = Data.block(kit.home_name(_space)).points.book_labels
    return known[cell] if cell in known else tuple(sorted(set(kit.line(_space, cell).tolist()) - {""}))


def label_members(cell: str) -> "Array":
    """A column for each of those labels, holding 1 for the points that have it."""
    places = kit.positions(kit.line(_space, cell), book_labels(cell))
    return (places[:, None] == np.arange(len(book_labels(cell)))) * 1.0


def holds_default_risk() -> bool:
    """Whether the capital of any point in the book allows for the default of a reinsurer."""
    return bool(book_labels("reinsurer_label"))


def reinsurer_probability() -> "Vector":
    """The chance that the point's reinsurer defaults in a year (Article 199)."""
    table = parameter("sf_default_probabilities")
    rows = kit.positions(credit_step(), table["credit_quality_step"])
    kit.refuse(given("credit_step") & (rows < 0), f"its credit_step has no row in {table.file}. Add one.")
    return np.where(given("credit_step"), table["probability"][rows], sf_factor("default_unrated_probability"))


def reinsurer_balances(t: int) -> "Array":
    """One column: what the point's reinsurer owes at t."""
    return (bel_ceded(t) * bears_default_risk())[:, None]


def shared_mitigation(t: int) -> "Array":
    """One column: the underwriting capital that the point's reinsurer saves it at t."""
    return (np.maximum(risk_mitigation(t), 0) * bears_default_risk())[:, None]


def default_loss_sd(t: int) -> "Vector":
    """Standard deviation of the loss on one reinsurer."""
    return default_losses(t)[:, 0] * np.sqrt(reinsurer_probability() * (1 - reinsurer_probability()))


def by_reinsurer(t: int) -> "Array":
    """A column for each reinsurer in the book: what it owes the point at t."""
    return reinsurer_balances(t) * label_members("reinsurer_label")


def reinsurer_weights() -> "Array":
    """Points by reinsurers by two: the size of today's balance, and that times the probability of default."""
    weights = abs(by_reinsurer(0)) + kit.TOLERANCE * label_members("reinsurer_label")
    return np.stack([weights, weights * reinsurer_probability()[:, None]], axis=-1)


def warn_input_no_credit_step() -> "Rule":
    """A regime's capital allows for the default of reinsurers."""
    if (
        not cedes().any()
        or margin() == "required_return"
        or not (is_preset() or capital_method() == "standard_formula")
    ):
        return kit.Rule(True, "")
    result = "its default risk is left out"
    if charges_unrated():
        result = f"it is taken as unrated, with a {sf_factor('default_unrated_probability'):.1%} chance of default"
    message = f"the reinsurer has no credit_step, so {result}. Give its credit quality step, from 0 to 6."
    return kit.Rule(~cedes() | given("credit_step"), message)


