"""Term life against lifelib's BasicTerm_ME, which these tests run."""

from importlib.resources import files
from pathlib import Path

import modelx
import numpy as np
import pandas as pd
import pytest
from support import total

import fairmark
from fairmark.errors import InputError

FOLDER = Path(str(files("lifelib"))) / "libraries" / "basiclife" / "BasicTerm_ME"
BASIS = "lifelib:BasicTerm_ME"


@pytest.fixture
def lifelib():
    model = modelx.read_model(FOLDER)
    yield model.Projection
    model.close()


def test_lifelibs_own_file_point_by_point(lifelib):
    results = fairmark.run("term_life", FOLDER / "model_point_table.xlsx", assumptions=BASIS)
    np.testing.assert_allclose(results.points["bel"], -lifelib.pv_net_cf(), rtol=1e-9)
    assert total(results)["bel"] == pytest.approx(-215_146_132.07, abs=0.005)
    for name in ("premiums", "claims", "expenses", "commissions"):
        np.testing.assert_allclose(results.points[f"pv_{name}"], lifelib.cells[f"pv_{name}"](), rtol=1e-9)
    flows = results.projection["liability_cf"][1:]
    np.testing.assert_allclose(flows, [-lifelib.net_cf(t).sum() for t in range(len(flows))], rtol=1e-9)
    assert 0 < total(results)["mvm"] < total(results)["mvm_standalone"]
    assert not results.warnings


def test_another_file_of_that_shape(lifelib):
    rng, count = np.random.default_rng(1), 300
    term = rng.choice([10, 15, 20], count)
    duration = rng.integers(-70, 12 * term + 1)
    duration[:6] = [0, -1, 11, 12, 12 * term[4] - 1, 12 * term[5]]
    columns = {
        "age_at_entry": rng.integers(20, 60, count),
        "sex": rng.choice(["M", "F"], count),
        "policy_term": term,
        "policy_count": rng.integers(0, 5, count),
        "sum_assured": rng.integers(1000, 2_000_000, count),
        "duration_mth": duration,
    }
    lifelib.model_point_table = points = pd.DataFrame(columns, index=pd.RangeIndex(1, count + 1, name="policy_id"))
    values = fairmark.evaluate("term_life", points, assumptions=BASIS, block_size=120)
    np.testing.assert_allclose(values["bel(0)"], -lifelib.pv_net_cf(), rtol=1e-9)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"policy_term": 12}, "premium_table.xlsx"),
        ({"age_at_entry": 60}, "premium_table.xlsx"),
        ({"age_at_entry": 17, "premium_pp": 10}, "the mortality table lacks"),
    ],
)
def test_what_its_tables_lack_is_an_error(changes, words):
    point = {"policy_id": 1, "age_at_entry": 40, "sex": "F", "policy_term": 10, "sum_assured": 1000}
    with pytest.raises(InputError, match=words):
        fairmark.evaluate("term_life", pd.DataFrame([point | changes]), assumptions=BASIS)
