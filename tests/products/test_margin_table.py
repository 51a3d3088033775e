"""The table of margin methods by product in docs/margins.md, cell by cell."""

import numpy as np
import pytest
from support import PRODUCTS, ROOT, few_scenarios, sample_book, total

import fairmark
from fairmark.inputs import load_assumptions, packaged_workspace

_SECTION = (ROOT / "docs" / "margins.md").read_text("utf-8").split("## Which method works where")[1].split("## ")[0]
_HEAD, _, *_ROWS = (
    [c.strip(" `*¹²³⁴") for c in row.strip("|").split("|")] for row in _SECTION.split("\n") if "|" in row
)
TABLE = {(product, row[0]): entry for row in _ROWS for product, entry in zip(_HEAD[1:], row[1:], strict=True)}


@pytest.mark.parametrize("product", PRODUCTS)
def test_the_table_is_complete_and_marks_the_default(product):
    assumptions = load_assumptions(packaged_workspace().product(product))
    listed = {margin: entry for (name, margin), entry in TABLE.items() if name == product}
    assert list(listed) == assumptions.parameters["margin"].choices
    assert [margin for margin, entry in listed.items() if entry == "default"] == [assumptions.value("margin")]


@pytest.mark.parametrize(("product", "margin"), sorted(TABLE))
def test_each_method_works_or_is_refused_with_its_reason(product, margin):
    options = {"margin": margin, "overrides": few_scenarios(product)}
    if TABLE[product, margin] == "refused":
        with pytest.raises(fairmark.InputError, match="has no meaning here"):
            fairmark.run(product, sample_book(product, 4), **options)
        return
    results = fairmark.run(product, sample_book(product, 4), **options)
    assert np.isfinite(results.projection[["bel", "mvm", "capital", "profit_signature"]]).all(axis=None)
    assert total(results)["mvm"] == 0 if margin == "none" else total(results)["mvm"] > 0
    assert 0 < total(results)["margin_confidence"] <= 1
