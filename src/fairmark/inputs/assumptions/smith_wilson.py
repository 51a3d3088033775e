"""Smith-Wilson prices, from the implementation that lifelib ships."""

import runpy
import warnings
from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from fairmark.inputs.formats.faults import Floats
from fairmark.inputs.formats.reader import package_path

LIFELIB_SOURCE = "lifelib/libraries/smithwilson/smith-wilson-py/smithwilson/core.py"


@cache
def _lifelib() -> dict[str, Callable[..., Floats]]:
    """Its plain numpy functions, which need no second modelx model. Their folder's name cannot be imported."""
    return runpy.run_path(str(package_path(LIFELIB_SOURCE)))


def smith_wilson_prices(terms: ArrayLike, spot_rates: ArrayLike, ufr: float, alpha: float, times: ArrayLike) -> Floats:
    """Zero-coupon prices at any times, fitted to annual effective spot rates and tending to the annual `ufr`.

    A quote at term 0 says nothing about prices, and is left out.
    """
    known, rates, wanted = (np.asarray(values, dtype=np.float64) for values in (terms, spot_rates, times))
    known, rates, at = known[known > 0, None], rates[known > 0, None], wanted.reshape(-1, 1)
    lifelib = _lifelib()
    with warnings.catch_warnings(action="ignore", category=PendingDeprecationWarning):
        weights = lifelib["fit_parameters"](rates, known, alpha, ufr)
    prices = lifelib["ufr_discount_factor"](ufr, at) - lifelib["wilson_function"](at, known, alpha, ufr) @ weights
    return prices.reshape(wanted.shape)
