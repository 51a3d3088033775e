# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The cash flows of the whole point: those of one policy, times the policies to which they apply."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def premiums(t: int) -> "Vector":
    """Premiums received at the start of step t."""
    return pols_exposed(t) * contract().premiums_pp(t)


def commissions(t: int) -> "Vector":
    """Commission paid at the start of step t."""
    return pols_exposed(t) * contract().commissions_pp(t)


def expenses(t: int) -> "Vector":
    """Expenses of step t."""
    return pols_exposed(t) * contract().expenses_pp(t)


def annuities(t: int) -> "Vector":
    """Annuities paid at the start of step t."""
    return pols_exposed(t) * contract().annuities_pp(t)


def death_claims(t: int) -> "Vector":
    """Benefits for the deaths of step t, before reinsurance."""
    return pols_death(t) * contract().death_benefit_pp(t)


def surrenders(t: int) -> "Vector":
    """Benefits for the lapses at the end of step t."""
    return pols_lapse(t) * contract().lapse_benefit_pp(t)


def maturities(t: int) -> "Vector":
    """Benefits for the policies that mature at the end of step t."""
    return pols_maturity(t) * contract().closing_benefit_pp(t) if is_maturing(t).any() else zeros()


def opening_benefits(t: int) -> "Vector":
    """Benefits paid at the start of step t: annuities, and any cash that goes with the first."""
    return annuities(t) + pols_exposed(t) * contract().opening_benefit_pp(t)


def partial_withdrawals(t: int) -> "Vector":
    """Paid at the end of step t to the policies that stay in force."""
    amount = contract().partial_withdrawal_pp(t)
    return pols_exposed(t) * survival_rate(t) * amount if np.any(amount) else zeros()


def benefits(t: int) -> "Vector":
    """The sum of every kind of benefit in step t."""
    return opening_benefits(t) + death_claims(t) + surrenders(t) + maturities(t) + partial_withdrawals(t)


def claims(t: int) -> "Vector":
    """Claims of step t, before reinsurance: every benefit, annuities included."""
    return benefits(t)


def claims_loading(event: str, t: int) -> "Vector | float":
    """Claims for each 1 of the benefits of step t that are paid on a "death", or on "survival". Unedited, it is 1."""
    if np.all(claims(t) == benefits(t)):
        return 1.0
    tried = contract().under_outcome(event, t)
    if event == "survival":
        return kit.ratio(tried.claims(t), tried.benefits(t), otherwise=1)
    on_death = tried.claims(t) - tried.opening_benefits(t) * claims_loading("survival", t)
    return kit.ratio(on_death, tried.death_claims(t), otherwise=1)


def reinsurance_recoveries(t: int) -> "Vector":
    """The reinsurer's share of the death claims of step t."""
    return reinsured_share() * death_claims(t) * claims_loading("death", t) if has_treaty() else zeros()


def reinsurance_premiums(t: int) -> "Vector":
    """Paid to the reinsurer at the start of step t."""
    return pols_exposed(t) * contract().reinsurance_premiums_pp(t) if has_treaty() else zeros()


def net_cf(t: int) -> "Vector":
    """Net income of step t, after reinsurance. Unlike the liability's flows, income is positive."""
    return premiums(t) - claims(t) - expenses(t) - commissions(t) + ceded_cf(t)


def early_claim_share(t: int) -> float:
    """The share of step t's death claims paid at its start. Mid-step claims are split so as to keep their value."""
    half_way = step_discount(max(t, 1)) ** 0.5
    return {"start": 1.0, "middle": half_way / (1 + half_way), "end": 0.0}[claim_timing()]


def early_claims(t: int) -> "Vector":
    """The claims that are paid at the start of step t."""
    opening = opening_benefits(t) * claims_loading("survival", t)
    return (
        opening + death_claims(t) * (early_claim_share(t) * claims_loading("death", t))
        if early_claim_share(t)
        else opening
    )


def early_outgo(t: int) -> "Vector":
    """Net outgo at the start of step t."""
    gross = early_claims(t) + expenses(t) * (1 - contract().late_expense_share(t)) + commissions(t) - premiums(t)
    if "gross" in variants():
        return gross
    return gross + reinsurance_premiums(t) - early_claim_share(t) * reinsurance_recoveries(t)


def opening_cf(t: int) -> "Vector":
    """Net outgo at the start of step t, as at the run's date."""
    return early_outgo(t) * carry(t - 1) if 0 < t <= horizon() else zeros()


def closing_cf(t: int) -> "Vector":
    """Net outgo at the end of step t, as at the run's date: all that is not paid at its start."""
    return (-net_cf(t) - early_outgo(t)) * carry(t) if 0 < t <= horizon() else zeros()


def present_value(line: str) -> "Vector":
    """Value today of the named flow, paid at the start of each step."""
    return sum((kit.line(_space, line, t + 1) * (carry(t) * discount_factor(t)) for t in range(horizon())), zeros())


def closing_value(line: str) -> "Vector":
    """Value today of the named flow, paid at the end of each step."""
    steps = range(1, horizon() + 1)
    return sum((kit.line(_space, line, t) * (carry(t) * discount_factor(t)) for t in steps), zeros())


def pv_premiums() -> "Vector":
    """Value today of future premiums."""
    return present_value("premiums")


def pv_commissions() -> "Vector":
    """Value today of future commission."""
    return present_value("commissions")


def pv_expenses() -> "Vector":
    """Value today of future expenses."""
    steps = range(1, horizon() + 1)
    return sum((expenses(t) * expense_discount(t) * discount_factor(t - 1) for t in steps), zeros())


def expense_discount(t: int) -> "Vector | float":
    """Value at the run's date t - 1 of 1 of the expenses of step t."""
    late = contract().late_expense_share(t)
    return (1 - late) * carry(t - 1) + late * carry(t) * step_discount(t)


def pv_claims() -> "Vector":
    """Value today of future claims, before reinsurance."""
    return present_value("early_claims") + closing_value("claims") - closing_value("early_claims")


def bel_gross(t: int = 0) -> "Vector":
    """Best-estimate liability at t before reinsurance."""
    return variant("gross").bel(t) if is_reinsured() else bel(t)


def bel_ceded(t: int = 0) -> "Vector":
    """Value at t of the reinsurance: its recoveries less its premiums. `bel` is net of it."""
    return bel_gross(t) - bel(t)


def require_totals_follow_stresses() -> "Rule":
    """A total that reads a rate from above the stresses would not move with them."""
    rates = {"mort_rate", "annual_mort_rate", "life_mort_rate", "table_mort_rate", "expected_death_prob"}
    rates |= {"lapse_rate", "yearly_lapse_rate", "expected_lapse_prob", "annual_lapse_prob"}
    for name in ("death_claims", "surrenders", "claims", "premiums", "expenses", "commissions", "net_cf", "closing_cf"):
        if read := rates & kit.names_read(_space, name, beyond=(*factors_of_totals(), *rates)):
            message = (
                f"The formula of {name} reads {min(read)}, which no stress moves, so capital would be wrong. "
                "Use pols_death(t) or pols_lapse(t) there, or the stressed death_prob(t) or lapse_prob(t)."
            )
            return kit.Rule(False, message)
    return kit.Rule(True, "")


def require_nothing_in_step_nil() -> "Rule":
    """Steps are counted from 1. A formula that adds an amount to every step, even past the last, is let be."""
    for name in ("opening_cf", "closing_cf"):
        if np.any(kit.line(_space, name, 0)) and not np.any(kit.line(_space, name, horizon() + 1)):
            message = f"{name}(0) has an amount, but steps are counted from 1. Put what is due today in {name}(1)."
            return kit.Rule(False, message)
    return kit.Rule(True, "")


def factors_of_totals() -> "Names":
    """The cells of which totals are made: the amounts for one policy, and the policies under the stress."""
    amounts = "lapse_benefit_pp", "closing_benefit_pp", "opening_benefit_pp", "partial_withdrawal_pp", "average_pp"
    counts = "pols_if", "pols_exposed", "pols_death", "pols_lapse", "pols_maturity"
    return *contract_cells(), *amounts, *counts, "death_prob", "lapse_prob", "survival_rate"


def cedes() -> "Mask":
    """Whether the point cedes any claims or premiums: by a treaty, or with none by an edit to their totals."""
    if has_treaty():
        return (zeros() + reinsured_share() > 0) | (reinsurance_premium_pp() > 0)
    flows = (flow(t) for t in range(1, horizon() + 1) for flow in (reinsurance_recoveries, reinsurance_premiums))
    return sum((abs(amount) for amount in flows if amount is not zeros()), zeros()) > 0


def is_reinsured() -> bool:
    """Whether any point cedes anything."""
    return "gross" not in variants() and bool(kit.home(_space).cedes().any())


def ceded_cf(t: int) -> "Vector":
    """Recoveries less reinsurance premiums in step t. The variant "gross" has neither."""
    return zeros() if "gross" in variants() else reinsurance_recoveries(t) - reinsurance_premiums(t)


