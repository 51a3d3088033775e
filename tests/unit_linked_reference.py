"""One unit-linked policy in plain Python, sharing nothing with the model. Time s runs from issue.

Every value is a fresh sum from its own date, and every stress a fresh valuation.
"""

from dataclasses import dataclass, replace
from functools import cache
from math import prod, sqrt

from pymort import MortXML

RG48, SIM91 = {"M": 2702, "F": 2703}, {"M": 2526, "F": 2527}
CLOSING_AGE = {"M": 110, "F": 109}
CORRELATIONS = [
    [1, -0.25, 0.25, 0, 0.25],
    [-0.25, 1, 0.25, 0.25, 0],
    [0.25, 0.25, 1, 0.5, 0.25],
    [0, 0.25, 0.5, 1, 0.25],
    [0.25, 0, 0.25, 0.25, 1],
]
CHARGE, UPLIFT, CONVERSION_CHARGE, GROWTH, RISK_DISCOUNT = 0.015, 0.01, 0.009, 0.07, 0.0615


@cache
def table(number):
    return MortXML.from_id(number).Tables[0].Values["vals"].to_dict()


@dataclass(frozen=True)
class Basis:
    interest: float = 0.045
    mortality: float = 1.1
    inflation: float = 0.03
    setup: float = 20
    running: float = 0.003
    surrender: float = 0
    transfer: float = 0
    transfer_charge: float = 0
    death_stress: float = 1
    lapse_stress: object = None
    extra_deaths: float = 0
    extra_cost: float = 0
    extra_inflation: float = 0


class Policy:
    def __init__(self, point, basis, prices, later_dates):
        self.true, self.prices, self.later_dates = basis, prices, later_dates
        self.prudent = replace(basis, interest=0.025, mortality=0.8, inflation=0.04)
        self.adjusted = replace(basis, mortality=0.8945, inflation=0.035, setup=25, running=0.005)
        self.age, self.sex, self.premium = point["age_at_entry"], point["sex"], point["premium"]
        self.n, self.today = point["retirement_age"] - self.age, point.get("duration", 0)
        self.end = CLOSING_AGE[self.sex] + 2 - self.age
        self.count, self.cash = point.get("policy_count", 1), point.get("lump_sum_fraction", 0)
        dying = 1 - prod(1 - table(SIM91[self.sex])[self.age + s] for s in range(self.n))
        self.known_fund = point.get("unit_fund", 0.94 * self.premium / (1 + UPLIFT * dying))
        factor = point.get("conversion_factor", 1 / self.annuity_due(self.n, Basis(interest=0.025, mortality=1)))
        self.rate = (1 - self.cash) * (1 - CONVERSION_CHARGE) * factor
        self.annuity = self.rate * self.fund(self.n)

    def fund(self, s):
        return self.known_fund * ((1 + GROWTH) * (1 - CHARGE)) ** (s - min(self.today, self.n))

    def price(self, s, due):
        if self.later_dates == "forward":
            return self.prices[due - self.today] / self.prices[s - self.today]
        return self.prices[due - s]

    def q(self, s, basis):
        age = self.age + s - 1
        return (
            1
            if age >= CLOSING_AGE[self.sex]
            else min(1, basis.death_stress * min(1, basis.mortality * table(RG48[self.sex])[age]))
        )

    def annuity_due(self, s, basis):
        if s >= self.end:
            return 0
        return 1 + (1 - self.q(s, basis)) * self.annuity_due(s + 1, basis) / (1 + basis.interest)

    def year(self, s, basis, extra_deaths=0):
        """For the year after s: the share of the closing fund paid to leavers, and the chance of staying."""
        deaths = min(1, self.q(s, basis) + extra_deaths)
        if s >= self.n:
            return 0, 1 - deaths
        surrenders = (1 - deaths) * basis.surrender * (s >= 8)
        transfers = (1 - deaths - surrenders) * basis.transfer * (s >= 3)
        if basis.lapse_stress and surrenders + transfers:
            rate = (surrenders + transfers) / (1 - deaths)
            surrenders, transfers = (exits * basis.lapse_stress(rate) / rate for exits in (surrenders, transfers))
        paid = (1 + UPLIFT) * deaths + surrenders + (1 - basis.transfer_charge) * transfers
        return paid, 1 - deaths - surrenders - transfers

    def due(self, s, basis, fund, annuity, stressed_for=0):
        """All that is paid at s on a policy in force."""
        more = 1 + basis.extra_cost
        index = (
            (1 + self.true.inflation) ** self.today * (1 + basis.inflation) ** (s - stressed_for - self.today) * more
        )
        index *= (1 + basis.inflation + basis.extra_inflation) ** stressed_for
        if s < self.n:
            return 5 * index if s else (100 + 20) * more
        if s == self.n:
            return annuity + self.cash * fund + basis.setup * more
        return annuity * (1 + basis.running * index)

    def liability(self, start, basis):
        """For a policy in force: the discounted flows, with the fund growing at the rates implied at the start."""

        def fund(s):
            return self.fund(start) * (1 - CHARGE) ** (s - start) / self.price(start, s)

        annuity = self.rate * fund(self.n) if start < self.n else self.annuity
        value, alive = 0, 1
        for s in range(start, self.end):
            value += alive * self.due(s, basis, fund(s), annuity, s - start) * self.price(start, s)
            paid, staying = self.year(s, basis, basis.extra_deaths * (s == start))
            value += alive * paid * fund(s + 1) * self.price(start, s + 1)
            alive *= staying
        return value

    def in_force(self, s):
        return self.count * prod(self.year(past, self.true)[1] for past in range(self.today, s))

    def losses(self, s):
        true, base = self.true, self.liability(s, self.true)

        def loss(**changes):
            return max(self.liability(s, replace(true, **changes)) - base, 0)

        def lapses(change):
            return loss(lapse_stress=change)

        cash = self.fund(s) * (s < self.n) * (1 if s >= 8 else (1 - true.transfer_charge) * (s >= 3))
        return {
            "mortality": loss(death_stress=1.15),
            "longevity": loss(death_stress=0.8),
            "expense": loss(extra_cost=0.1, extra_inflation=0.01),
            "lapse_up": lapses(lambda rate: min(1.5 * rate, 1)),
            "lapse_down": lapses(lambda rate: max(0.5 * rate, rate - 0.2)),
            "mass_lapse": 0.4 * max(cash - base, 0),
            "catastrophe": loss(extra_deaths=0.0015),
        }

    def capital(self, s):
        mortality, longevity, expense, *lapses, catastrophe = self.losses(s).values()
        risks = [mortality, longevity, expense, max(lapses), catastrophe]
        return sqrt(sum(CORRELATIONS[i][j] * risks[i] * risks[j] for i in range(5) for j in range(5)))

    def profit(self, s, basis, opening, closing):
        """Of the year after s, for a policy that opens and closes it with these assets."""
        units = self.fund(s) * (s < self.n)
        paid, staying = self.year(s, basis)
        other = opening - units - self.due(s, basis, self.fund(s), self.annuity)
        return units * (1 + GROWTH) + other * (1 + basis.interest) - paid * self.fund(s + 1) - staying * closing

    def assets(self, s):
        if s >= self.n:
            return self.annuity * self.annuity_due(s, self.prudent) + self.cash * self.fund(s) * (s == self.n)
        if s == 0:
            return self.premium
        shortfall = -self.profit(s, self.prudent, self.fund(s), self.assets(s + 1))
        return self.fund(s) + max(shortfall, 0) / (1 + self.prudent.interest)

    def signature(self):
        years = range(self.today, self.end)
        return [self.in_force(s) * self.profit(s, self.true, self.assets(s), self.assets(s + 1)) for s in years]

    def embedded_value(self):
        return sum(profit / (1 + RISK_DISCOUNT) ** (t + 1) for t, profit in enumerate(self.signature()))
