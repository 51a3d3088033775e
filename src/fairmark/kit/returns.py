"""The roots of a present value."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fairmark.kit.arrays import TOLERANCE

# Near -100% the last flow outweighs all the others, so a tiny final loss would always add a root.
LOWEST, HIGHEST = -0.9, 1000.0
_GRID = 2000
_HALVINGS = 50


class Returns(NamedTuple):
    """For each series of flows, its one internal rate of return, or NaN and a note that says why."""

    rate: NDArray[np.float64]
    note: NDArray[Any]


def _factors(years: NDArray[np.float64], forces: NDArray[np.float64]) -> NDArray[np.float64]:
    """Discount factors by force of interest and date, scaled so that none overflows."""
    exponents = -np.outer(forces, years)
    return np.asarray(np.exp(exponents - exponents.max(axis=1, keepdims=True)))


def _roots(flows: NDArray[np.float64], steps_per_year: int) -> NDArray[np.float64]:
    """Every yearly rate in the range at which the present value changes sign."""
    paid = np.flatnonzero(np.abs(flows) > TOLERANCE * np.abs(flows).max())
    flows, years = flows[paid], paid / steps_per_year
    if not (flows > 0).any() or not (flows < 0).any():
        return np.empty(0)
    # Flows that change sign once have one root, so the ends of the range bracket it.
    grid = _GRID if np.count_nonzero(np.diff(flows > 0)) > 1 else 2
    forces = np.linspace(np.log1p(LOWEST), np.log1p(HIGHEST), grid)
    positive = _factors(years, forces) @ flows > 0
    changes = np.flatnonzero(np.diff(positive))
    low, high = forces[changes], forces[changes + 1]
    for _ in range(_HALVINGS if len(changes) else 0):
        middle = (low + high) / 2
        as_low = (_factors(years, middle) @ flows > 0) == positive[changes]
        low, high = np.where(as_low, middle, low), np.where(as_low, high, middle)
    return np.asarray(np.expm1((low + high) / 2))


def rates_of_return(flows: NDArray[np.float64], steps_per_year: int) -> Returns:
    """The yearly internal rate of return of each row of flows, whose columns are dates."""
    rates, notes = np.full(len(flows), np.nan), np.full(len(flows), "", dtype=object)
    for row, series in enumerate(flows):
        roots = _roots(series, steps_per_year)
        if len(roots) == 1 and series[np.abs(series) > TOLERANCE * np.abs(series).max()][0] > 0:
            notes[row] = f"none: gains come before losses, so the root at {roots[0]:.2%} is not a return"
        elif len(roots) == 1:
            rates[row] = roots[0]
        elif len(roots):
            notes[row] = "several: " + ", ".join(f"{root:.2%}" for root in roots)
        elif (series > 0).any() and (series < 0).any():
            notes[row] = f"none between {LOWEST:.0%} and {HIGHEST:,.0%}"
        else:
            notes[row] = "none: the flows never change sign"
    return Returns(rates, notes)
