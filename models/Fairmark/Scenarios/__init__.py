# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Random numbers, the user's own scenario file, and the sampling error of a mean.

A number belongs to its seed, stream, step and scenario, so neither the block nor the horizon changes it. List this
space before ModelPoints, whose scenario_count it replaces.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = [
    "EquityReturns",
    "HullWhite",
    "ScenarioTests",
    "ScenarioValues"
]

# ---------------------------------------------------------------------------
# Cells

def seed() -> int:
    """The number from which every stream starts."""
    return parameter("seed")


def scenario_file() -> "ScenarioSet | None":
    """The user's own scenarios, which take the generator's place."""
    return parameter("scenario_file")


def scenario_count() -> int:
    """Scenarios held for each point: all those of a file, or as many as are asked for."""
    file = scenario_file()
    return parameter("scenarios") if file is None else len(file.ids)


def scenario_ids() -> "Array":
    """The scenarios' names in a file, or their numbers from 1."""
    file = scenario_file()
    return np.arange(1, scenario_count() + 1) if file is None else file.ids


def is_antithetic() -> bool:
    """Whether every second scenario mirrors the one before. Nothing is assumed of a file."""
    return scenario_file() is None


def stream_key(stream: str, t: int) -> "tuple[int, ...]":
    """What seeds the numbers of one source of risk in one step."""
    return seed(), t, *stream.encode()


def normal_draws(stream: str, t: int) -> "Draws":
    """Standard normal numbers. Of an odd count, the last has no mirror."""
    generator = np.random.default_rng(stream_key(stream, t))
    if not is_antithetic():
        return generator.standard_normal(scenario_count())
    pairs = generator.standard_normal((scenario_count() + 1) // 2).repeat(2)[: scenario_count()]
    return np.where(np.arange(scenario_count()) % 2, -pairs, pairs)


def poisson_draws(stream: str, mean: float, t: int) -> "Draws":
    """Poisson counts. The two scenarios of a pair share one."""
    counts = np.random.default_rng(stream_key(stream, t)).poisson(mean, scenario_count()).astype(float)
    return counts.repeat(2)[: scenario_count()] if is_antithetic() else counts


def file_years(kind: str) -> "Array":
    """A file's rates or returns, by scenario and year. Returns of nil at time 0 are a base row, and no year."""
    file = parameter("scenario_file")
    if file.kind != kind:
        raise kit.Refusal(f"{file.file} has a column {file.kind}, and this product needs scenarios of the {kind}.")
    if file.times[0] > 1:
        raise kit.Refusal(f"{file.file} starts at time {file.times[0]}. Give the first year as time 0 or time 1.")
    is_base_row = kind == "return" and file.times[0] == 0 and not file.values[:, 0].any()
    return file.values[:, 1:] if is_base_row else file.values


def file_draws(kind: str, year: int) -> "Draws":
    """A file's rate or return for a year, counted from 1. A file is never extended."""
    if year > file_years(kind).shape[1]:
        raise kit.Refusal(
            f"{parameter('scenario_file').file} ends after {file_years(kind).shape[1]} years, and the projection runs "
            "for longer. Give scenarios that cover the longest term."
        )
    return file_years(kind)[:, year - 1].copy()


def independent_samples(line: str) -> "Array":
    """The named cell, whose last axis is the scenario, with each antithetic pair averaged."""
    values = kit.line(_space, line)
    return (values[..., :-1:2] + values[..., 1::2]) / 2 if is_antithetic() else values


def standard_error(line: str) -> "VectorOrBlank":
    """Standard error of the named cell's mean over the scenarios. Blank without two independent samples.

    Variances are taken about the first value, so that a constant has none at all.
    """
    values, samples = kit.line(_space, line), independent_samples(line)
    if samples.shape[-1] < 2:
        return np.full(values.shape[:-1], np.nan)
    per_sample = 2 if is_antithetic() else 1
    variance_of_sum = samples.shape[-1] * per_sample**2 * (samples - samples[..., :1]).var(axis=-1, ddof=1)
    if scenario_count() % per_sample:
        variance_of_sum = variance_of_sum + (values - values[..., :1]).var(axis=-1, ddof=1)
    return np.sqrt(variance_of_sum) / scenario_count()


