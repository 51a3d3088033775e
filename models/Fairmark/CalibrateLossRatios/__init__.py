# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The spread of past loss ratios, as evidence for a run-off's cv. Each point is an accident year."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = [
    ".Calibration"
]

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def point_measures() -> "Names":
    """The cells that `fairmark calibrate` shows."""
    names = ("loss_ratio", "loss_ratio_sd", "loss_ratio_cv")
    return tuple(f"{name}:{estimate}" for estimate in ("initial", "current") for name in names)


def premium() -> "Vector":
    """The year's earned premium."""
    return field("premium")


def losses(estimate: str) -> "Vector":
    """The year's ultimate losses, on the initial or the current estimate."""
    return field(f"{estimate}_estimate")


def loss_ratio(estimate: str) -> "Vector":
    """Losses as a share of premium."""
    return losses(estimate) / premium()


def loss_ratio_sd(estimate: str) -> float:
    """The sample standard deviation of the loss ratio over all the years."""
    if len(zeros()) < 2:
        raise kit.Refusal("A standard deviation needs at least two accident years. Give more.")
    return float(loss_ratio(estimate).std(ddof=1))


def loss_ratio_cv(estimate: str) -> float:
    """That standard deviation as a share of the mean loss ratio."""
    return float(kit.ratio(loss_ratio_sd(estimate), loss_ratio(estimate).mean()))


