"""The layouts of a file of cash flows, and what is refused."""

import gzip
import io
import pickle

import numpy as np
import pandas as pd
import pytest

import fairmark
from fairmark.engine.job import make_job
from fairmark.errors import InputError
from fairmark.inputs.cash_flows import pieces

pytestmark = pytest.mark.filterwarnings("ignore::fairmark.errors.FairmarkWarning")
DATED = {"valuation_date": "2025-12-31"}


@pytest.fixture
def run(tmp_path):
    def run(text, group_by=None, skip_invalid=False, **settings):
        (path := tmp_path / "f.csv").write_text(text.replace(" / ", "\n") + "\n")
        options = {"group_by": group_by, "skip_invalid": skip_invalid, "overrides": {"curve": 0.1} | settings}
        return fairmark.run("cash_flows", path, margin="none", **options)

    return run


def about_file(results):
    return " ".join(warning for warning in results.warnings if "f.csv" in warning)


@pytest.mark.parametrize(
    ("text", "settings"),
    [
        ("point_id,t,outgo / a,2,121 / b,1,-22 / a,1,11", {}),
        ("Policy ID;Year;Outgo / a;1;11,0 / a;2;121,0 / b;1;-22,0", {}),
        ("point_id,t,premiums,claims,expenses / a,1,10,20,1 / a,2,0,120,1 / b,1,23,0,1", {}),
        ("point_id,t,premium,claims,surrenders,net_cf / a,1,10,20,1,-11 / a,2,0,120,1,-121 / b,1,23,0,1,22", {}),
        ("point_id,t,premiums,claims,outgo / a,1,10,21,11 / a,2,0,121,121 / b,1,22,0,-22", {}),
        ("point_id,t,net_cf / a,1,-11 / a,2,-121 / b,1,22", {"income_columns": "net_cf"}),
        ("point_id,t,premiums,claims / a,1,10,-21 / a,2,0,-121 / b,1,22,0", {"income_columns": "claims"}),
        ("point_id,t,fee,tax / a,1,1,12 / a,2,2,123 / b,1,22,0", {"income_columns": "fee", "outgo_columns": "tax"}),
        ("point_id,t,line,amount / a,1,claims,21 / a,1,premiums,10 / a,2,claims,121 / b,1,premiums,22", {}),
        ("point_id,1,2 / a,11,121 / b,-22,", {}),
        ("point_id,1.0,2.0 / a,11,121 / b,-22,", {}),
        ("point_id,t2,t1 / a,121,11 / b,0,-22", {}),
        ("point_id,Year 1,Year 2 / a,11,121 / b,-22,", {}),
        ("point_id,claims_1,claims_2,premiums_1 / a,21,121,10 / b,0,,22", {}),
        ("point_id,line,1,2 / a,claims,21,121 / a,premiums,10, / b,premiums,22,0", {}),
        ("point_id,date,outgo / a,2026-12-31,11 / a,2027-12-31,121 / b,2026-12-31,-22", DATED),
        ("point_id,31/12/2026,31/12/2027 / a,11,121 / b,-22,", DATED),
    ],
)
def test_every_layout_gives_the_same_value(run, text, settings):
    results = run(text, **settings)
    assert dict(zip(results.points["point_id"], results.points["bel"], strict=True)) == pytest.approx(
        {"a": 110, "b": -20}
    )
    assert not about_file(results)


@pytest.mark.parametrize(
    ("text", "settings", "message"),
    [
        (
            "point_id,t,outgo / a,1,1 / a,2,1 / a,1,1",
            {},
            "line 4, point a, t: step 1 is repeated: it is also on line 2",
        ),
        ("point_id,1,2 / a,1,1 / a,1,1", {}, "line 3, point a: step 1 is repeated"),
        ("point_id,1,t1 / a,1,1", {}, "both step 1"),
        ("point_id,t,outgo / a,0,1 / a,1,1", {}, "line 2, point a, t: 0 is before the first step"),
        ("point_id,0,1 / a,1,1", {}, "0 is before the first step"),
        ("point_id,1,two,3 / a,1,1,1", {}, "two: this is not the header of a step"),
        ("point_id,0.5,1,1.5 / a,1,1,1", {}, "0.5: this is not the header of a step"),
        ("point_id,1,2,3+ / a,1,1,1", {}, "not the header of a step"),
        ("point_id,t,outgo / a,1.5,1", {}, "not a whole number"),
        ("point_id,t,outgo / a,2026,1", {}, "calendar year"),
        ("point_id,t,outgo / a,2026,1", {"steps_per_year": 12}, "calendar year"),
        ("point_id,month,outgo / a,1,1", {}, "steps_per_year=12"),
        ("point_id,t,outgo / a,1,1 / a,2,", {}, "line 3, point a, outgo: the cell is blank"),
        ("point_id,t,outgo / a,1,1 / a,2,n/a", {}, "line 3, point a, outgo: n/a is not a number"),
        ("point_id,1,2,3 / a,1,,1", {}, "point a, 2: the cell is blank"),
        ("point_id,t,outgo / a,1,1 / ,2,1", {}, "line 3, point_id: the cell is blank"),
        ("point_id,t,outgo / a,1,1 / Total,1,1", {}, "totals row"),
        ("point_id,t,outgo / a,1,1 / b,1,2 / Fund A total,1,3", {}, "line 4, .* totals row"),
        ("point_id,t,cash_flow / a,1,1", {}, "sign of cash_flow is ambiguous"),
        ("point_id,t,net_cf / a,1,1", {}, "income_columns=net_cf"),
        ("point_id,t,premiums,claims / a,1,5,-3", {}, "sign of claims is ambiguous"),
        ("point_id,t,premiums,claims / a,1,-5,3", {}, "sign of premiums is ambiguous"),
        ("point_id,t,premiums,outgo / a,1,5,3", {}, "outgo: 3 is not the net of premiums"),
        ("point_id,t,claims,reinsurance / a,1,5,3 / a,2,5,2", {}, "reinsurance gives an amount for each step"),
        ("point_id,line,1 / a,claims,1 / a,net_cf,-1", {}, "counted twice"),
        ("point_id,t,outgo / a,1,1", {"outgo_columns": "tax"}, "no column tax"),
        ("point_id,t,outgo,stress / a,1,1, / b,1,1, / a,1,2,mortality", {}, "point b, stress: .* stress mortality"),
        ("point_id,t,outgo,stress / a,1,2,mortality", {}, "no unstressed rows"),
        ("point_id,t,outgo,stress / a,1,1, / a,1,2,mortalty", {}, "line 3, stress: .*Did you mean mortality"),
        ("point_id,t,outgo,scenario / a,1,1,1 / a,1,1,2 / b,1,1,1", {}, "point b, scenario: .* in scenario 2"),
        ("point_id,t,outgo,scenario / a,1,1,base / a,1,2,lapse_up", {}, "Head the column stress"),
        ("point_id,t,outgo,cv / a,1,1,0.1 / a,2,1,0.2", {}, "line 3, point a, cv: 0.2 differs from 0.1 on line 2"),
        ("point_id,date,outgo / a,2026-12-31,1", {}, "valuation_date"),
        ("point_id,date,outgo / a,2025-12-31,1", DATED, "not after the valuation date"),
        ("point_id,date,outgo / a,2026-01-31,1 / a,2026-02-28,1", DATED, "repeated.*steps_per_year=12"),
        ("point_id,outgo / a,1", {}, "no column t or date"),
        ("point_id,t,outgo", {}, "no cash flows"),
    ],
)
def test_bad_input_is_refused(run, text, settings, message):
    with pytest.raises(InputError, match=message):
        run(text, **settings)


@pytest.mark.parametrize(
    ("text", "settings", "message"),
    [
        ("point_id,t,outgo / a,1,1 / a,3,1", {}, "point a has no step 2"),
        ("point_id,t,outgo / a,61,1", {}, "point a has no step 1"),
        ("point_id,t,outgo,stress / a,1,1, / a,2,1, / a,1,2,expense", {}, "no step 2 under the stress expense"),
        ("point_id,t,outgo,pols_if / a,1,1,1 / a,2,1,0.9", {}, "pols_if"),
        ("point_id,date,outgo / a,2026-06-30,1", DATED, "2026-06-30, on line 2, is not at the end of a step"),
        (
            "point_id,t,stress,line,amount / a,1,,claims,9 / a,1,,premiums,5 / a,1,mortality,claims,10",
            {},
            "point a lacks the line premiums",
        ),
        ("point_id,scenario,line,1 / a,1,claims,9 / a,1,premiums,5 / a,2,claims,9", {}, "lacks the line premiums"),
        ("point_id,date,premiums / a,2026-12-31,1", DATED | {"premium_timing": "start"}, "premium_timing then moves"),
    ],
)
def test_doubtful_input_is_named(run, text, settings, message):
    assert message in about_file(run(text, **settings))


@pytest.mark.parametrize(
    ("start", "timing", "days", "months"),
    [
        ("2026-02-28", "end", ["2026-03-31", "2026-05-31"], [1, 3]),
        ("2026-01-30", "end", ["2026-02-28", "2026-03-30"], [1, 2]),
        ("2026-01-01", "start", ["2026-01-01", "2026-04-01"], [0, 3]),
        ("2025-12-31", "start", ["2026-01-01", "2026-03-01"], [0, 2]),
        ("2025-12-31", "middle", ["2026-01-15", "2026-02-15"], [0.5, 1.5]),
    ],
)
def test_a_date_is_the_day_of_payment(run, start, timing, days, months):
    text = "point_id,date,outgo / " + " / ".join(f"a,{day},100" for day in days)
    results = run(text, valuation_date=start, payment_timing=timing, steps_per_year=12)
    assert results.points["bel"][0] == pytest.approx(sum(100 * 1.1 ** (-month / 12) for month in months))
    assert not about_file(results)


def test_other_columns_group_the_points(run):
    text = "point_id,fund,t,outgo / a,x,1,11 / b,y,1,22 / c,x,1,33 / a,,2,121"
    assert run(text, group_by="fund").summary["bel"].tolist() == pytest.approx([140, 20, 160])
    with pytest.raises(InputError, match="line 5, point a, fund: y differs from x"):
        run(text.replace("a,,2", "a,y,2"), group_by="fund")
    with pytest.raises(InputError, match="cannot group"):
        run(text, group_by="t")


def test_one_bad_row_sets_its_whole_point_aside(run):
    results = run("point_id,t,outgo / a,1,1 / b,1,11 / a,2,x / c,0,1", skip_invalid=True)
    assert results.summary["bel"].tolist() == pytest.approx([10])
    assert results.rejected[["line", "point_id"]].to_numpy().tolist() == [[4, "a"], [5, "c"]]


def test_a_column_map_gives_the_user_s_own_headers(tmp_path):
    (tmp_path / "column_map.csv").write_text("column,header,codes\nt,Dur,\noutgo,Paid,\nstress,Run,0=base|7=expense\n")
    frame = pd.DataFrame({"point_id": 1, "Dur": 1, "Paid": [10, 13], "Run": [0, 7]})
    values = fairmark.evaluate("cash_flows", frame, ["bel(0)", "stress_loss('expense')"], assumptions=tmp_path)
    assert values.to_numpy()[0] * 1.04 == pytest.approx([10, 3])


@pytest.mark.parametrize("form", ["csv", "csv.gz", "parquet"])
def test_a_file_read_in_pieces_is_the_file_read_whole(tmp_path, monkeypatch, form):
    rng = np.random.default_rng(3)
    frame = pd.DataFrame({"point_id": np.tile(np.arange(40), 10), "t": np.repeat(np.arange(1, 11), 40)})
    frame = frame.assign(outgo=rng.normal(size=400), note="two\nlines, " + (frame["point_id"] % 3).astype(str))

    def write(frame):
        text = ("Projected flows\n" + frame.to_csv(index=False)).encode()
        frame.to_parquet(packed := io.BytesIO())
        data = {"csv": text, "csv.gz": gzip.compress(text), "parquet": packed.getvalue()}[form]
        (path := tmp_path / f"f.{form}").write_bytes(data)
        return path

    whole = make_job("cash_flows", path := write(frame)).points
    monkeypatch.setattr(pieces, "PIECE_BYTES", 1000)
    monkeypatch.setattr(pieces, "PIECE_CELLS", 300)
    cut = make_job("cash_flows", path).points
    assert (cut.digest, cut.ids.tolist()) == (whole.digest, [str(n) for n in range(40)])
    assert cut.carried["note"].tolist() == whole.carried["note"].tolist()
    np.testing.assert_array_equal(cut.flows.keys["line"], whole.flows.keys["line"])
    np.testing.assert_array_equal(cut.flows.at("outgo", "none", 7)[:, 0], frame["outgo"][240:280])
    frame.loc[390, "t"] = 3
    (problem,) = make_job("cash_flows", write(frame)).points.problems()
    assert (problem.line, problem.point) == (392 if form == "parquet" else 783, "30")


def test_a_block_takes_only_its_own_rows_to_a_worker():
    frame = pd.DataFrame({"point_id": np.repeat(np.arange(500), 20), "t": np.tile(np.arange(1, 21), 500)})
    points = make_job("cash_flows", frame.assign(outgo=frame.index)).points
    packed = pickle.dumps(points.take(slice(100, None)).take([-1, 3], lean=True))
    assert len(packed) < 10_000
    assert pickle.loads(packed).flows.at("outgo", "none", 2).tolist() == [[9981], [2061]]
