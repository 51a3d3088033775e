# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Where each basis's mortality table closes, and the life-table factors that price the contract and its reserves.

Factors are worked out once for each distinct life, by policy year.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def least_closing_rate() -> float:
    """The lowest last rate with which a table can be taken to run to the end of life."""
    return parameter("least_closing_rate")


def technical_rate() -> float:
    """The fixed interest at which this basis values an annuity."""
    rate = interest_rate()
    if rate is None:
        raise kit.Refusal(f"The {basis} basis needs a fixed rate. Give it with --set {basis}.interest_rate=RATE.")
    return rate


def life_table(female: bool) -> "MortalityTable":
    """This basis's table for one sex."""
    return mortality_female() if female else mortality_male()


def closing_age(female: bool) -> int:
    """The table age at which death is certain: the first with no rate, or with one that has collapsed."""
    return life_table(female).collapse_age or life_table(female).last_age + 1


def closing_years() -> "Array":
    """Completed policy years when each distinct life reaches that age."""
    return np.where(lives().female, closing_age(True), closing_age(False)) - age_shift() - lives().age


def closing_year() -> "Whole":
    """Completed policy years at the start of the point's last year of life."""
    return closing_years()[lives().index]


def steps_left() -> "Whole":
    """Steps to the end of life on the longer of the two bases of fair value, or until the whole fund is paid."""
    last = np.maximum(kit.home(_space).closing_year(), on_basis("risk_adjusted").closing_year())
    return np.maximum(
        np.where(is_all_cash(), retirement_date() + 1, (last + 1) * steps_per_year() - steps_elapsed()), 0
    )


def policy_years() -> "Whole":
    """Every completed policy year that the block can reach, or that this basis's table covers."""
    reached = (steps_elapsed().max() + horizon()) // steps_per_year()
    return np.arange(max(reached, deferment().max(), closing_years().max()) + 1)


def table_ended() -> "Array":
    """Where death is certain whatever the mortality factor, by life and policy year."""
    return (policy_years() >= closing_years()[:, None]) | ~(table_mort_rates() < 1)


def life_annuity_due(year: int) -> "Array":
    """For each distinct life, the value after so many policy years of 1 a year in advance until death."""
    if year >= len(policy_years()):
        return np.zeros(len(lives().age))
    return 1 + table_survival_rates()[:, year] * life_annuity_due(year + 1) / (1 + technical_rate())


def annuity_due_table() -> "Array":
    """The value of 1 a year in advance until death, by life and policy year."""
    return np.column_stack([life_annuity_due(year) for year in range(len(policy_years()))])


def annuity_due(t: int) -> "Vector":
    """Value at t of each 1 of annuity, on this basis. Past the projection, its table alone gives it."""
    if t >= horizon():
        return zeros()
    beyond = kit.look_up(annuity_due_table(), lives().index, policy_year(t + 2)) if (steps_left() == t + 1).any() else 0
    later = (1 - death_prob(t + 1)) * np.where(t + 1 < steps_left(), annuity_due(t + 1), beyond)
    on_death = death_prob(t + 1) * kit.ratio(outgo_on("death", t + 1), annuity_pp()) * is_in_payment(t)
    return (annuity_paid(t) + (on_death + later) / (1 + technical_rate()) ** (1 / steps_per_year())) * (
        t < steps_left()
    )


def annuity_due_at_retirement() -> "Vector":
    """Value at retirement of 1 a year in advance for life, on this basis."""
    return annuity_due_table()[lives().index, deferment()]


def deferment_mortality() -> "Vector":
    """Chance at issue of death before retirement, on this basis."""
    surviving = np.cumprod(table_survival_rates(), axis=1)[lives().index, deferment() - 1]
    return np.where(deferment() > 0, 1.0 - surviving, 0.0)


def first_year_covered() -> "Whole":
    """The policy year from which the table has a rate for every age until it closes."""
    missing = np.isnan(table_mort_rates()) & (policy_years() < closing_years()[:, None])
    return (missing * (policy_years() + 1)).max(axis=1)[lives().index]


def valuation_bases() -> "list[Space]":
    """Lives are also followed on the prudential basis, and on the risk-adjusted one whatever the margin."""
    return [kit.home(_space), on_basis("prudential"), on_basis("risk_adjusted")]


def require_age_in_table() -> "Rule":
    """A life too young for a table has no rate to be valued with."""
    needs = [(space, duration()) for space in valuation_bases()]
    needs.append((on_basis("pricing"), np.where(given("conversion_factor") | (deferment() < 0), np.inf, deferment())))
    needs.append((on_basis("mortality_charge"), np.where(given("unit_fund") | (premium() == 0), np.inf, 0)))
    holds = [year >= space.first_year_covered() for space, year in needs]
    space, row = needs[int(np.argmin([each.all() for each in holds]))][0], np.argmin(np.all(holds, axis=0))
    table = space.life_table(bool(sex()[row] == "F"))
    remedy = (
        f"needs a rate below the first age of a mortality table: {table.file} starts at age {table.first_age}, and "
        f"age_shift is {space.age_shift():+d}. Correct the age, or give the {space.basis} basis a table that starts "
        "younger."
    )
    return kit.Rule(np.all(holds, axis=0), remedy, "age_at_entry")


def require_life_within_table() -> "Rule":
    """A life older than the table allows cannot be in force."""
    holds = np.all([duration() <= space.closing_year() for space in valuation_bases()], axis=0)
    return kit.Rule(holds, "takes the life past the end of the mortality table. Correct it or the age.", "duration")


def require_retirement_within_table() -> "Rule":
    """An annuity must be able to start."""
    spaces = [*valuation_bases(), on_basis("pricing")]
    holds = np.all([deferment() <= space.closing_year() for space in spaces], axis=0)
    return kit.Rule(holds, "is past the end of the mortality table. Correct it.", "retirement_age")


def require_complete_table() -> "Rule":
    """Closing a table early would end annuities that still have years to run."""
    for space in [*valuation_bases(), on_basis("pricing")]:
        for female in np.unique(lives().female).tolist():
            table, age = space.life_table(female), space.closing_age(female) - 1
            if (rate := float(table.rate(age, table.select_years))) < least_closing_rate():
                return kit.Rule(
                    False,
                    f"{table.file}: the rates end, or fall by more than half, after {rate:.4g} at age {age}, when many "
                    "annuitants are still alive. Give rising rates to the end of life, or end the table with a 1.",
                )
    return kit.Rule(True, "")


def warn_input_age_shift() -> "Rule":
    """The shipped age shift belongs to the shipped tables, and would move another table unnoticed."""
    pricing = on_basis("pricing")
    same = all(life_table(female).file == pricing.life_table(female).file for female in (False, True))
    message = (
        f"Your mortality table is read with an age_shift of {age_shift():+d}, as the pricing table is. "
        "To read it at the age itself, add --set age_shift=0."
    )
    return kit.Rule(same or age_shift() == 0 or age_shift() != pricing.age_shift(), message)


def table_survival_rates() -> "Array":
    """The chance of surviving each policy year, by life, from this basis's table and factor alone."""
    return np.where(table_ended(), 0, 1 - np.minimum(table_mort_rates() * mortality_factor(), 1))


def annuity_paid(t: int) -> "Vector":
    """What is paid at t for each 1 of annuity, with any edit to its payments. Before retirement, as if it had begun."""
    paid = kit.ratio(annuity_paid_pp(t + 1), annuity_pp())
    return np.where(is_in_payment(t) & (annuity_pp() > 0), paid, due_dates("anniversary", t + 1)) * carry(t)


def require_mortality_rates() -> "Rule":
    """Always met: the table is closed at its end, and the rules on ages and durations check the rest."""
    return kit.Rule(True, "")


