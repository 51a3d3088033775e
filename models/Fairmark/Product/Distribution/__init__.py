# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The distribution assumed for the value of the liability, and the confidence level of a margin on it."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def liability_distribution() -> str:
    """The shape assumed: normal or lognormal."""
    return parameter("liability_distribution")


def risk_mean(t: int) -> "Vector":
    """The mean of the distribution from which capital and margins are read."""
    return bel(t)


def confidence_sd() -> "Vector":
    """The standard deviation against which today's margin is given a confidence level."""
    return liability_sd(0)


def log_variance(t: int) -> "Vector":
    """Variance of the logarithm, for a lognormal with the liability's mean and standard deviation."""
    return np.log1p(kit.ratio(liability_sd(t) if t else confidence_sd(), risk_mean(t)) ** 2)


def fitted_margin() -> "Vector":
    """Today's margin, whose level is read off the distribution."""
    return mvm(0)


def margin_score() -> "Vector":
    """Where fair value lies in the distribution, as a standard normal deviate."""
    if liability_distribution() == "normal":
        return kit.ratio(fitted_margin(), confidence_sd())
    loading = np.maximum(1 + kit.ratio(fitted_margin(), abs(risk_mean(0))), np.finfo(float).tiny)
    return kit.ratio(np.log(loading) + log_variance(0) / 2, np.sqrt(log_variance(0)))


def margin_confidence() -> "VectorOrBlank":
    """The chance that fair value covers the liability, as IFRS 17 asks. Blank where no risk is measured."""
    spread = confidence_sd() if liability_distribution() == "normal" else log_variance(0)
    return np.where(spread > 0, kit.normal_cdf(margin_score()), np.nan)


