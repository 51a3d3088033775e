"""Results in memory keep the DataFrames that were valued, whatever their owner then does with them."""

import pandas as pd
from support import sample_book

import fairmark


def test_a_rerun_does_not_see_later_changes_to_the_callers_frames(tmp_path):
    (tmp_path / "parameters.csv").write_text("name,best_estimate,where\nclaims_factor,2,band=1\nclaims_factor,1,\n")
    points = sample_book("gi_runoff", 3).astype({"unpaid_claims": float}).assign(band=[1.0, 2.0, 2.0])
    curve = pd.DataFrame({"term": [1, 30], "spot": [0.02, 0.03]})
    results = fairmark.run("gi_runoff", points, assumptions=tmp_path, overrides={"curve": curve})
    curve.loc[0, "spot"] = 0.05
    points.loc[1, ["band", "unpaid_claims"]] = 1.0
    assert str(fairmark.rerun(results)) == "The results are the same."
