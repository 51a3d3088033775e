# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""A group's reinsurer default risk and operational risk, from the sums of its points."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def holds_default_risk() -> bool:
    """Whether the capital of any point allows for the default of a reinsurer."""
    return "by_reinsurer" in totals().series


def reinsurer_balances(t: int) -> "Array":
    """A column for each reinsurer: what it owes the group at t."""
    return total("by_reinsurer", t)


def reinsurer_probabilities() -> "Array":
    """Each reinsurer's chance of default in a year. Where its rows differ, they are weighted by today's balances."""
    weights = total_of("reinsurer_weights")[-1]
    return kit.ratio(weights[:, 1], weights[:, 0])


def summed_mitigation(t: int) -> "Vector":
    """The underwriting capital that reinsurance saves the points at t, diversified as the rest of it is."""
    return total("risk_mitigation", t) * kit.ratio(underwriting_capital(t), total("underwriting_capital", t), 1)


def risk_mitigation(t: int) -> "Vector":
    """The group's underwriting capital at t without its reinsurance, less that with it."""
    if "gross_capital:mortality" in totals().series:
        return life_risk_capital("gross", t) - underwriting_capital(t)
    return summed_mitigation(t)


def shared_mitigation(t: int) -> "Array":
    """A column for each reinsurer: its share of that saving, by what it owes (Article 107) or else owed at first."""
    owed = np.maximum(reinsurer_balances(t), 0)
    weights = np.where(owed.any(axis=1, keepdims=True), owed, total_of("reinsurer_weights")[:, :, 0])
    return np.maximum(risk_mitigation(t), 0)[:, None] * kit.ratio(weights, weights.sum(axis=1, keepdims=True))


def default_covariances() -> "Array":
    """Reinsurers by reinsurers: the covariance of their defaults (Article 201)."""
    p, shape = reinsurer_probabilities(), sf_factor("default_shock_shape")
    variance = p * (1 - p)
    between = kit.ratio(np.outer(variance, variance), (1 + shape) * np.add.outer(p, p) - np.outer(p, p))
    return between + np.diag((1 + 2 * shape) * variance / (2 + 2 * shape - p))


def default_loss_sd(t: int) -> "Vector":
    """Standard deviation of the group's loss on all its reinsurers."""
    return np.sqrt(np.einsum("gr,gr->g", default_losses(t) @ default_covariances(), default_losses(t)))


def premiums_last_year(kind: str, t: int) -> "Vector":
    """Life or non-life premiums earned in the twelve months to t."""
    return total(f"premiums_last_year:{kind}", t)


def premiums_year_before(kind: str, t: int) -> "Vector":
    """Life or non-life premiums earned in the twelve months before those."""
    return total(f"premiums_year_before:{kind}", t)


def provisions_held(kind: str, t: int) -> "Vector":
    """The life or non-life best estimate at t, gross of reinsurance."""
    return total(f"provisions_held:{kind}", t)


def operational_expenses(t: int) -> "Vector":
    """Expenses of unit-linked business in the twelve months to t."""
    return total("operational_expenses", t)


def gross_capital(risk: str, t: int) -> "Vector":
    """Summed capital at t for one life stress, without the reinsurance."""
    return total(f"gross_capital:{risk}", t)


