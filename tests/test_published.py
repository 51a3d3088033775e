"""Every published figure, through the code behind `fairmark validate`."""

import pytest

from fairmark.validation.recalculate import recalculate
from fairmark.validation.recipes import recipe_names


@pytest.mark.parametrize("name", recipe_names())
def test_figures_are_met(name):
    outcomes = list(recalculate(name))
    assert outcomes
    assert [outcome for outcome in outcomes if outcome.missed or outcome.error] == []
