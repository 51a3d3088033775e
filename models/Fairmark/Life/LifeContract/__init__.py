# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The contract, for one policy on risk in step t. A product overrides the cells that it needs.

Premiums, commission, expenses and annuities are paid at the step's start, and the benefits on each kind of exit. Every
total, stress, reserve and margin is built on these cells.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def contract_cells() -> "Names":
    """The cells that say what the contract is."""
    amounts = "premiums_pp", "commissions_pp", "expenses_pp", "annuities_pp"
    return "mort_rate", "lapse_rate", *amounts, "death_benefit_pp", "surrender_value_pp", "maturity_benefit_pp"


def sex() -> "Labels":
    """The sex of the life: M or F."""
    return field("sex")


def policy_count() -> "Vector":
    """Policies in force today, or to be issued."""
    return field("policy_count")


def lapse_table() -> "Table | None":
    """Yearly lapse rates by policy year, which take the place of the product's one rate."""
    return parameter("lapse_table")


def lapse_factor() -> float:
    """The multiple of the lapse rates that applies on this basis."""
    return parameter("lapse_factor")


def annual_lapse_rate() -> "Vector | float":
    """The share of policies that lapse in a year, where there is no lapse table."""
    return 0.0


def table_lapse_rates() -> "Array":
    """The lapse table's rate for each of `policy_years`. A row of the table holds until the next one."""
    return kit.step_function(parameter("lapse_table"), "policy_year", "lapse_rate", policy_years() + 1)


def yearly_lapse_rate(t: int) -> "Vector":
    """The yearly rate of lapse in step t on this basis."""
    rate = annual_lapse_rate() if lapse_table() is None else kit.look_up(table_lapse_rates(), policy_year(t))
    return zeros() + np.minimum(rate * lapse_factor(), 1)


def lapse_rate(t: int) -> "Vector":
    """Chance that a policy whose life survives step t lapses at its end, before any stress."""
    if not 0 < t <= horizon():
        return zeros()
    return kit.step_rate(yearly_lapse_rate(t), steps_per_year()) * (policy_step(t) >= 0)


def premium_pp() -> "Vector":
    """Each regular premium of one policy."""
    return field("premium_pp") if has_field("premium_pp") else zeros()


def premium_frequency() -> "Whole":
    """Regular premiums in a year."""
    return field("premium_frequency") if has_field("premium_frequency") else zeros().astype(int) + 1


def is_paying(t: int) -> "Mask":
    """Whether regular premiums are payable in step t."""
    return is_covered(t)


def premiums_due(t: int) -> "Vector":
    """How many regular premiums fall due in step t. All are taken at the step's start."""
    return due_dates("premium", t) * is_paying(t)


def premiums_pp(t: int) -> "Vector":
    """Premiums received at the start of step t."""
    return premium_pp() * premiums_due(t)


def single_premium_pp() -> "Vector":
    """The single premium that a new policy has just paid. It earns commission, and is no future cash flow."""
    return zeros()


def initial_commission() -> float:
    """Commission as a share of the premiums of the first policy year."""
    return parameter("initial_commission")


def renewal_commission() -> float:
    """Commission as a share of later premiums."""
    return parameter("renewal_commission")


def premium_commission_pp(t: int) -> "Vector":
    """Commission on the premiums of step t, and at issue on a single premium."""
    paid = premiums_pp(t) + single_premium_pp() * is_new() if t == 1 else premiums_pp(t)
    return paid * np.where(policy_year(t) == 0, initial_commission(), renewal_commission())


def commissions_pp(t: int) -> "Vector":
    """Commission paid at the start of step t."""
    return premium_commission_pp(t)


def annuities_pp(t: int) -> "Vector":
    """Annuity paid at the start of step t."""
    return zeros()


def death_benefit_pp(t: int) -> "Vector":
    """Paid on a death in step t."""
    return zeros()


def surrender_value_pp(t: int) -> "Vector":
    """Paid on a lapse at t, the end of step t."""
    return zeros()


def maturity_benefit_pp(t: int) -> "Vector":
    """Paid to a policy that matures at t."""
    return zeros()


def lapse_benefit_pp(t: int) -> "Vector":
    """What the lapses of step t are paid on average. It is the surrender value, unless there are several ways out."""
    return surrender_value_pp(t)


def opening_benefit_pp(t: int) -> "Vector | float":
    """A maturity benefit that is paid at the start of step t to a policy that goes on, such as cash at retirement."""
    return 0.0


def partial_withdrawal_pp(t: int) -> "Vector | float":
    """Paid at the end of step t to a policy that stays in force."""
    return 0.0


def claim_timing() -> str:
    """When in the step of death a claim is paid: at its start, middle or end."""
    return parameter("claim_timing")


def reinsured_share() -> "Vector":
    """The share of each death claim that a reinsurer pays."""
    return field("reinsured_share")


def reinsurance_premium_pp() -> "Vector":
    """What the reinsurer is paid for one policy, with each regular premium."""
    return field("reinsurance_premium_pp")


def has_treaty() -> bool:
    """Whether any point cedes a share or a premium. In the variant "gross" none does."""
    return "gross" not in variants() and bool(np.any(reinsured_share()) or np.any(reinsurance_premium_pp()))


def reinsurance_premiums_pp(t: int) -> "Vector | float":
    """Paid to the reinsurer at the start of step t."""
    return reinsurance_premium_pp() * premiums_due(t) if has_treaty() else 0.0


def require_even_premiums() -> "Rule":
    """Premiums must be a whole number of months apart."""
    remedy = "premiums do not divide a year into whole months. Give 1, 2, 3, 4, 6 or 12."
    return kit.Rule(12 % premium_frequency() == 0, remedy, "premium_frequency")


def require_premiums_for_reinsurer() -> "Rule":
    """A reinsurer is paid with each regular premium, so there must be one."""
    holds = (reinsurance_premium_pp() == 0) | (premium_pp() > 0)
    remedy = "is paid with each regular premium, and this policy has none. Give its premium, or leave this blank."
    return kit.Rule(holds, remedy, "reinsurance_premium_pp")


def require_first_lapse_year() -> "Rule":
    """Every policy year needs a lapse rate."""
    for table in (each for space in valuation_bases() for each in kit.each_table(space.lapse_table())):
        if table["policy_year"].min() != 1:
            return kit.Rule(False, f"{table.file} has no row for policy_year 1. Add one: a row holds until the next.")
    return kit.Rule(True, "")


def require_mortality_rates() -> "Rule":
    """A missing rate must not pass for no deaths, or for certain death."""
    remedy = (
        "takes the policy to an age that the mortality table lacks. Check the age, the term and each basis's "
        "age_shift, or extend the table."
    )
    return kit.Rule(tables_cover_term(), remedy, "age_at_entry")


def warn_amount_at_step_nil() -> "Rule":
    """Steps are counted from 1, so an amount that a formula puts in step 0 would never be paid."""
    for name in (*contract_cells()[2:6], "premiums", "claims", "expenses", "commissions"):
        in_step = [abs(kit.line(_space, name, t)) + zeros() for t in (0, 1)]
        if not (holds := (in_step[0] <= 2 * in_step[1]) | ~is_new()).all():
            return kit.Rule(holds, f"{name}(0) has an amount that is not counted. What is due today belongs to t = 1.")
    return kit.Rule(True, "")


def closing_benefit_pp(t: int) -> "Vector | float":
    """What a policy that ends at t is paid on maturity."""
    return maturity_benefit_pp(t)


def warn_no_surrender_value_today() -> "Rule":
    """A mass lapse today and today's reserve read surrender_value_pp(0), and no policy is on risk in step 0."""
    if "is_covered" not in kit.names_read(_space, "surrender_value_pp"):
        return kit.Rule(True, "")
    message = (
        "surrender_value_pp(0) is nil, so a surrender today pays nothing. It is the value on the date t, "
        "which is today at t = 0. Leave is_covered(t) out of it."
    )
    return kit.Rule((surrender_value_pp(0) + zeros() != 0) | (surrender_value_pp(1) == 0) | is_new(), message)


