"""What the tests of the simulated products share."""

from contextlib import contextmanager

import numpy as np
import pandas as pd

from fairmark.engine.job import make_job
from fairmark.engine.live import lend
from fairmark.kit.feed import Feed

# Death rates that are easy to work out, and differ by sex.
_AGES = np.arange(121)
MORTALITY = {
    "mortality_male": pd.DataFrame({"age": _AGES, "q": _AGES / 2000}),
    "mortality_female": pd.DataFrame({"age": _AGES, "q": _AGES / 4000}),
}


@contextmanager
def live(product, points=None, **overrides):
    """A product's live space in the model that runs share, which is quicker than loading one."""
    job = make_job(product, points, overrides=overrides)
    with lend(job.model, job.product.space, Feed(job.assumptions, job.points)) as space:
        yield space


def scenario_table(kind, values, first_time):
    """Rates or returns by scenario and year, as a user's file."""
    scenario, year = np.indices(values.shape)
    return pd.DataFrame({"scenario": scenario.ravel() + 1, "time": year.ravel() + first_time, kind: values.ravel()})


def warned(results, words):
    """Whether a run has a warning with these words."""
    return any(words in warning for warning in results.warnings)
