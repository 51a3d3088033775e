"""Edits to the annuity while rates and lapses are random. tests/life/test_edits.py has those of every life product."""

import numpy as np
import pytest
from support import sample_book

import fairmark
from fairmark.engine.live import close

BENEFITS = ["death_benefit_pp", "surrender_value_pp", "maturity_benefit_pp"]  # withdrawals are paid as surrenders
CAPITAL = ["adverse_path", "shock", "lapse_down", "mass_lapse", "mortality", "expense"]


@pytest.fixture(scope="module")
def space():
    book = sample_book("spda", 2).assign(term=[3, 4], duration=1, withdrawal_rate=0.05)
    live = fairmark.load("spda", book, overrides={"scenarios": 40, "maintenance_expense": 50})
    yield live
    close(live.model)


def results(space, names=(), change=""):
    """The results when each named cell's value is passed through an expression in x. Every check must hold."""
    sources = {name: space.cells[name].formula.source for name in names}
    for name, source in sources.items():
        args = ", ".join(space.cells[name].parameters)
        inner = "\n    ".join(source.replace(f"def {name}(", "def shipped(").splitlines())
        space.cells[name].formula = f"def {name}({args}):\n    {inner}\n    x = shipped({args})\n    return {change}"
    try:
        assert all(np.all(cell()) for name, cell in space.cells.items() if name.startswith("check_"))
        lines = ["bel", "mvm", "profit_signature", *(f"{risk}_capital" for risk in CAPITAL)]
        return np.array([space.intrinsic_value(), *(space.cells[line](t) for line in lines for t in (0, 1))])
    finally:
        for name, source in sources.items():
            space.cells[name].formula = source


@pytest.mark.parametrize(
    ("edit", "same"),
    [
        ((["claims"], "x * 1.25"), (BENEFITS, "x * 1.25")),
        ((["expenses"], "x * 2"), (["expense_factor"], "x * 2")),
        ((["expense_rate"], "0.01"), (["insurer_expense_rate"], "x * 4")),
    ],
)
def test_two_edits_that_mean_the_same_give_the_same(space, edit, same):
    edited = results(space, *edit)
    np.testing.assert_allclose(edited, results(space, *same), rtol=1e-8, atol=1e-6)
    assert (edited[1] > results(space)[1]).all()
