# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Yearly returns on a fund: lognormal, with jumps, or from the user's file.

A `market` is "risk_neutral", for values, or a real-world model: "lognormal" or "jumps". A number after the model, as
in "jumps 3", takes the drift and volatility from that row of the market grid, counted from 0.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = [
    "."
]

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def scenario_kind() -> str:
    """What a scenario file must hold."""
    return "return"


def volatility() -> float:
    """Standard deviation of a year's log return, jumps included."""
    return parameter("volatility")


def drift() -> float:
    """The fund's expected growth in the real world, as a continuous rate."""
    return parameter("drift")


def real_world_model() -> str:
    """The model behind the probabilities that name none."""
    return parameter("real_world_model")


def jump_rate() -> float:
    """Expected jumps in a year."""
    return parameter("jump_rate")


def jump_mean() -> float:
    """Mean of a jump in the log return."""
    return parameter("jump_mean")


def jump_volatility() -> float:
    """Standard deviation of a jump."""
    return parameter("jump_volatility")


def market_grid() -> "Table":
    """Other pairs of drift and volatility to try."""
    return parameter("market_grid")


def market_drift(market: str) -> float:
    """A real-world market's drift."""
    row = market.partition(" ")[2]
    return float(market_grid()["drift"][int(row)]) if row else drift()


def market_volatility(market: str) -> float:
    """A market's whole volatility."""
    row = market.partition(" ")[2]
    return float(market_grid()["volatility"][int(row)]) if row else volatility()


def jump_variance(market: str) -> float:
    """The part of a year's variance that comes from jumps."""
    return jump_rate() * (jump_mean() ** 2 + jump_volatility() ** 2) if market.startswith("jumps") else 0.0


def market_exists(market: str) -> bool:
    """Whether the volatility leaves room for the jumps."""
    return jump_variance(market) == 0 or market_volatility(market) ** 2 > jump_variance(market)


def real_world_models() -> "Names":
    """The real-world models that can be run at this volatility."""
    return tuple(model for model in choices("real_world_model") if market_exists(model))


def diffusion_volatility(market: str) -> float:
    """Volatility between jumps, set so that every model has the same variance in all."""
    if not market_exists(market):
        raise kit.Refusal(
            f"Jumps alone give a volatility of {np.sqrt(jump_variance(market)):.2%}, which leaves nothing of "
            f"{market_volatility(market):.2%}. Raise volatility, or make the jumps rarer or smaller."
        )
    return float(np.sqrt(market_volatility(market) ** 2 - jump_variance(market)))


def log_drift(market: str) -> float:
    """Mean log return between jumps, set so that every model has the same expected growth."""
    from_jumps = jump_rate() * np.expm1(jump_mean() + jump_volatility() ** 2 / 2) if jump_variance(market) else 0
    return float(market_drift(market) - diffusion_volatility(market) ** 2 / 2 - from_jumps)


def jumps(t: int) -> "Draws":
    """The sum of year t's jumps."""
    count = poisson_draws("jump count", jump_rate(), t)
    return count * jump_mean() + np.sqrt(count) * jump_volatility() * normal_draws("jump size", t)


def risk_neutral_return(t: int) -> "Draws":
    """The return of year t for valuation. On average it is the forward rate."""
    if scenario_file() is not None:
        return file_draws("return", t)
    return (1 + forward_rate(t)) * np.exp(volatility() * normal_draws("equity", t) - volatility() ** 2 / 2) - 1


def yearly_return(market: str, t: int) -> "Draws":
    """The simple return of year t from today. The markets share their normal numbers, and so differ by little noise."""
    if market == "risk_neutral":
        return risk_neutral_return(t)
    log_return = log_drift(market) + diffusion_volatility(market) * normal_draws("equity", t)
    return np.expm1(log_return + jumps(t) if jump_variance(market) else log_return)


