"""`fairmark import`, against lifelib's models run directly."""

import modelx as mx
import numpy as np
import pandas as pd
import pytest
from support import SLOPED, SLOPED_PRICES, cli

import fairmark
from fairmark.importing.catalogue import find_source

pytestmark = pytest.mark.filterwarnings("ignore::fairmark.errors.FairmarkWarning")


def net_cf(name, keys):
    model = mx.read_model(find_source(name).path)
    try:
        return [model.Projection[key].result_cf()["net_cf"] for key in keys]
    finally:
        model.close()


def value(out, curve):
    return fairmark.run(
        "cash_flows", out / "cash_flows.csv", assumptions=out / "assumptions", overrides={"curve": curve}
    )


@pytest.mark.parametrize(
    ("name", "points", "keys", "starts"),
    [
        ("lifelib:uklib/Term_UK_S", "8,1", [1, 8], [0, 60]),
        ("lifelib:uklib/Term_UK_SEC", "8", [7], [0]),
        ("lifelib:frlib/TD_FR_S", "2", [2], [0]),
    ],
)
def test_every_row_counts_and_the_first_is_step_one(tmp_path, name, points, keys, starts):
    assert cli("import", name, "--points", points, "--out", tmp_path).status == 0
    flows = net_cf(name, keys)
    assert [series.index[0] for series in flows] == starts
    at_nil = value(tmp_path, 0).points
    assert at_nil["point_id"].tolist() == sorted(points.split(","))
    np.testing.assert_allclose(at_nil["bel"], [-series.sum() for series in flows], rtol=1e-11)
    prices = np.exp(np.interp((np.arange(1800) + 0.5) / 12, np.arange(151), np.log(SLOPED_PRICES)))
    expected = [-series.to_numpy() @ prices[: len(series)] for series in flows]
    np.testing.assert_allclose(value(tmp_path, SLOPED).points["bel"], expected, rtol=1e-11)


def test_the_import_and_the_valuation_say_what_net_cf_leaves_out(tmp_path):
    done = cli("import", "lifelib:uklib/ULB_UK_S", "--limit", 1, "--out", tmp_path)
    assert "leaves out the unit fund" in done.err
    assert any("leaves out the unit fund" in warning for warning in value(tmp_path, 0).warnings)


def test_with_no_model_it_lists_them():
    listed = [line.split()[0] for line in cli("import").out.splitlines() if line.startswith("lifelib:")]
    assert len(listed) >= 76
    assert {"lifelib:krlib/VA_KR_S", "lifelib:uslib/UL_US_SEC"} <= set(listed)


@pytest.fixture
def own_model(tmp_path):
    model = mx.new_model()
    model.pd = pd
    table = 'pd.DataFrame({"size": [3.0, 1.0, 0.0, 2.0], "fund": list("xyxy")}, index=["z", "a", "bad", "m"])'
    model.new_space("Data").new_cells("model_point_table", f"lambda: {table}")
    space = model.new_space("Projection", formula="lambda point_id: None")
    space.data = model.Data
    space.new_cells("net_cf", 'lambda t: -t / float(data.model_point_table().loc[point_id, "size"])')
    space.new_cells("result_cf", 'lambda: pd.DataFrame({"net_cf": [net_cf(t) for t in (5, 6)]}, index=[5, 6])')
    model.write(tmp_path / "Own")
    model.close()
    return tmp_path / "Own"


def test_a_path_names_a_model_of_the_user_s_own(own_model, tmp_path):
    asked = ("--points", "m,z-a", "--keep", "fund", "--steps-per-year", 4, "--workers", 2)
    assert cli("import", own_model, *asked, "--out", tmp_path / "out").status == 0
    flows = pd.read_csv(tmp_path / "out" / "cash_flows.csv")
    assert flows[["point_id", "fund", "t"]].to_numpy()[::2].tolist() == [["z", "x", 1], ["a", "y", 1], ["m", "y", 1]]
    results = value(tmp_path / "out", 0)
    assert results.points["bel"].tolist() == pytest.approx([11 / 3, 11, 5.5])
    assert results.manifest["steps_per_year"] == 4


def test_a_fault_names_its_point_and_writes_nothing(own_model, tmp_path):
    done = cli("import", own_model, "--out", tmp_path / "out")
    assert done.status == 1
    assert "point bad: result_cf() failed: ZeroDivisionError" in done.err
    assert not (tmp_path / "out").exists()


def test_bad_requests_are_refused(own_model, tmp_path):
    for args, message in [
        (["lifelib:uklib/Term_UK"], "Did you mean lifelib:uklib/Term_UK_S?"),
        (["lifelib:uslib/Term_UK_S"], "Did you mean lifelib:uklib/Term_UK_S?"),
        ([tmp_path], "Name the model's own folder"),
        ([own_model, "--points", "q"], "has no point q"),
        ([own_model, "--keep", "funds"], "Did you mean fund?"),
        ([own_model, "--workers", 0], "at least 1"),
    ]:
        done = cli("import", *args, "--out", tmp_path / "out")
        assert (done.status, message in done.err) == (2, True), done.err
