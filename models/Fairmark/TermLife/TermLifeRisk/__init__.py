# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Capital for mortality that varies from year to year: normal about the best estimate, and alike for all lives."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def mortality_cv() -> float:
    """Standard deviation of a year's mortality rate, as a share of its mean."""
    return parameter("mortality_cv")


def scenarios() -> int:
    """Paths of mortality behind ultimate capital."""
    return parameter("scenarios")


def seed() -> int:
    """Seed of those paths."""
    return parameter("seed")


def scenario_count() -> int:
    """Only ultimate capital is simulated."""
    return scenarios() if capital_method() == "ultimate" else 1


def bad_year_factor(start: int) -> "Vector | float":
    """The multiple of mortality at the level of capital."""
    return 1 + kit.normal_quantile(quantile_level(start)) * mortality_cv()


def bad_year_mort_rate(start: int, t: int) -> "Vector":
    """Chance of death in step t, when the twelve months after `start` are bad and the rest are as expected."""
    if not np.any(bad_year_share(start, t)):
        return death_prob(t)
    factor = 1 + (bad_year_factor(start) - 1) * bad_year_share(start, t)
    return kit.step_rate(np.minimum(annual_mort_rate(t) * factor, 1), steps_a_year(t))


def one_year_capital(t: int) -> "Vector":
    """Rise in the liability from one bad year: the strain of each extra death, among those left to die."""
    loss = zeros()
    for step in range(min(t + steps_per_year() + (t == 0 and has_short_step()), horizon()), t, -1):
        rate = bad_year_mort_rate(t, step)
        later = (1 - rate) * (1 - lapse_prob(step)) * loss * step_discount(step)
        loss = (rate - death_prob(step)) * death_strain_pp(step) + later
    return pols_valued(t) * np.maximum(loss, 0)


def simulated_factor(year: int) -> "Draws":
    """The multiple of mortality in a year of the projection, counted from 0. Years are independent."""
    return np.maximum(1 + mortality_cv() * np.random.default_rng([seed(), year]).standard_normal(scenarios()), 0)


def simulated_mort_rate(t: int) -> "Paths":
    """Chance of death in step t of each scenario."""
    annual = np.minimum(annual_mort_rate(t)[:, None] * simulated_factor((t - 1) // steps_per_year()), 1)
    return kit.step_rate(annual, (zeros() + steps_a_year(t))[:, None] if has_short_step() else steps_per_year())


def simulated_loss_pp(t: int) -> "Paths":
    """Value at t of a policy's later outgo in each scenario, less the best estimate."""
    if t >= horizon():
        return np.zeros((len(zeros()), scenarios()))
    rate, staying = simulated_mort_rate(t + 1), (1 - lapse_prob(t + 1)) * step_discount(t + 1)
    later = (1 - rate) * staying[:, None] * simulated_loss_pp(t + 1)
    return (rate - death_prob(t + 1)[:, None]) * death_strain_pp(t + 1)[:, None] + later


def ultimate_capital(t: int) -> "Vector":
    """The quantile of the liability over the whole run-off, less the best estimate."""
    levels, loss = zeros() + quantile_level(t), zeros().copy()
    for level in np.unique(levels):
        loss[levels == level] = np.quantile(simulated_loss_pp(t)[levels == level], level, axis=1)
    return pols_valued(t) * np.maximum(loss, 0)


def warn_thin_tail() -> "Rule":
    """A quantile that rests on a handful of scenarios is mostly noise."""
    simulated = capital_method() == "ultimate" and margin() != "required_return"
    holds = not simulated or bool(scenarios() * (1 - np.max(quantile_level(horizon()))) >= parameter("tail_scenarios"))
    return kit.Rule(holds, "Few scenarios lie beyond the level of capital, so it is unreliable. Raise scenarios.")


def bad_year_share(start: int, t: int) -> "Vector | float":
    """The share of step t that lies in the twelve months after `start`. A short first step leaves part of one more."""
    if t == steps_per_year() + 1 and start == 0 and has_short_step():
        return step_elapsed()
    return float(start < t <= start + steps_per_year())


