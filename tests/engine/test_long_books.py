"""A book that is read, held and valued in many small parts gives what it gives as one."""

import gzip
import io
import json
import os
import tempfile
import warnings
from contextlib import contextmanager
from dataclasses import replace
from decimal import Decimal

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import ROOT, cli, sample_book

import fairmark
from fairmark import scratch
from fairmark.engine import families, schedule, screening
from fairmark.engine.job import make_job
from fairmark.engine.point_table import PointTable
from fairmark.inputs import find_workspace, load_assumptions, read_points
from fairmark.inputs.formats import reader
from fairmark.inputs.formats.records import hashed
from fairmark.outputs.tables import read_csv, write_csv

HEADER = "point_id,unpaid_claims,pattern,cv,note"


@contextmanager
def in_parts(rows=7, piece=64):
    """Make every book a long one."""
    with pytest.MonkeyPatch.context() as patch:
        sizes = {"BATCH_ROWS": rows, "PIECE_BYTES": piece, "MEMORY_BYTES": 40, "RESIDENT_BYTES": -(2**40)}
        for name, size in sizes.items():
            patch.setattr(scratch, name, size)
        patch.setattr(schedule, "WINDOW", 6 * rows)
        patch.setattr(screening, "CHUNK", 6 * rows)
        patch.setattr(families, "PART", 3 * rows)
        yield


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    """All that reading some points gives. It must be the same in parts as whole."""
    product = find_workspace(ROOT).product("gi_runoff")
    basis, path = load_assumptions(product), tmp_path_factory.mktemp("long") / "points.csv"

    def outcome(source):
        try:
            points = read_points(source, product, basis)
        except fairmark.InputError as error:
            return {"refusal": str(error)}
        columns = {name: points[name].tolist() for name in points.names}
        texts = {name: values.tolist() for name, values in points.carried.items()}
        found = {"faults": [str(problem) for problem in points.problems()], "warnings": points.warnings}
        return columns | texts | found | {"lines": points.lines.tolist(), "digest": points.digest}

    def read(source, **sizes):
        if isinstance(source, str | bytes):
            path.write_bytes(source.encode() if isinstance(source, str) else source)
            source = path
        whole = outcome(source)
        with in_parts(**sizes):
            assert outcome(source) == whole
        return whole

    return read


def text(*last, first=(), amount=lambda n: 100 + n * n):
    rows = (f"P{n},{amount(n)},motor_cohort,0.1,x" for n in range(30))
    return "\n".join([HEADER, *first, *rows, *last, ""])


@pytest.mark.parametrize(
    ("last", "fault"),
    [
        ("P0,5,motor_cohort,0.1,x", "line 32, point P0, point_id: P0 is a duplicate of line 2"),
        ("Motor total,11555,motor_cohort,0.1,x", "line 32, point Motor total, point_id: Motor total marks a totals"),
        ("Q,5,motor_cohort", "line 32, point Q: the row has 3 of the header's 5 fields"),
        ("Q,1,234,motor_cohort,0.1,x", "line 32, point Q: the row has 6 fields"),
        ("Q,5%,motor_cohort,0.1,x", "line 32, point Q, unpaid_claims: 5% is a percentage"),
        ("Q,5,motor_cohort,7,x", "line 32, point Q, cv: 7 is above 5"),
        ('Q,5,motor_cohort,"0,1",x', "line 32, point Q, cv: 0,1 does not fit"),
    ],
)
def test_a_fault_in_the_last_part_is_found_against_the_first(read, last, fault):
    (found,) = read(text(last))["faults"]
    assert fault in found


def test_an_unnamed_total_and_unnamed_subtotals_are_found_across_parts(read):
    assert (
        "line 32: unpaid_claims is the sum of the rows above" in read(text("Q,11555,motor_cohort,0.1,x"))["warnings"][0]
    )
    runs = text("Q,11555,motor_cohort,0.1,x", first=[f"{n},{n},motor_cohort,0.1,x" for n in (3, 8, 11)])
    assert "lines 4, 35: unpaid_claims is the sum of the rows just above" in read(runs)["warnings"][0]


def test_the_last_row_settles_the_decimal_mark_the_currency_and_the_code_page_of_the_first(read):
    german = text("Q,7#5,motor_cohort,0#1,x", amount=lambda n: f"{n + 1}.000").replace(",", ";").replace("#", ",")
    assert read(german.replace("0.1", "0,1"))["unpaid_claims"][0] == 1000
    assert "first currency, $" in read(text("Q,£5,motor_cohort,0.1,x", first=["A,$5,motor_cohort,0.1,x"]))["faults"][0]
    western = text("Q,5,motor_cohort,0.1,Zoë").encode("cp1252")
    assert read(western)["note"][-1] == "Zoë"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-32"])
@pytest.mark.parametrize("end", ["\r\n", "\r"])
def test_characters_and_line_ends_may_be_cut_in_two(read, encoding, end):
    data = text("Q,5,motor_cohort,0.1,保険\U0001f600").replace("\n", end).encode(encoding)
    found = read(gzip.compress(data), piece=5)
    assert (found["note"][-1], found["lines"]) == ("保険\U0001f600", list(range(2, 33)))


def test_a_prophet_file_is_counted_across_parts(read):
    rows = "".join(f"*,{row}\n" for row in text().splitlines()[1:])
    assert read(f"NUMLINES, 30\n!,{HEADER}\n&,T,N,T,N,T\n{rows}\n##END##\n")["lines"] == list(range(4, 34))
    assert "line 32: this line does not start with *, and 30 rows" in read(f"!,{HEADER}\n{rows}x\n{rows}")["refusal"]


AMOUNTS = ["12", "1.234", "1.5", '"1,234"', '"1,5"', "(7)", "$3", "€4", "4%", "", "x", " 8 ", "1e400", "'-5"]
NOTES = ["a", "", '"b\nc"', '"d,e"', '"f""g"', ' "h" ', '"open', "i,j", "é", "Total", '"\n\n,\n"']
ROWS = st.tuples(st.integers(0, 40), st.sampled_from(AMOUNTS), st.sampled_from(NOTES))


@settings(max_examples=40)
@given(
    st.lists(ROWS.map("{0[0]},{0[1]},p,0.1,{0[2]}".format) | st.sampled_from(["", ",,,,", "z"]), max_size=9), st.data()
)
def test_any_text_reads_alike_in_parts(read, rows, data):
    sizes = {"rows": data.draw(st.integers(1, 4)), "piece": data.draw(st.integers(1, 50))}
    found = read("\n".join([HEADER, *rows]) + data.draw(st.sampled_from(["", "\n"])), **sizes)
    assert "refusal" in found or len(found["lines"]) == sum(row not in ("", ",,,,") for row in rows)


def test_parquet_has_one_type_for_a_column_whatever_its_parts_hold(read, tmp_path):
    amounts = pa.array([*map(Decimal, range(1, 20)), Decimal("1.234")], pa.decimal128(10, 3))
    ids, cv = pa.array(range(10**17, 10**17 + 20)), pa.array([None] * 10 + [0.1] * 10)
    table = pa.table({"point_id": ids, "unpaid_claims": amounts, "pattern": ["p"] * 20, "cv": cv})
    pq.write_table(table, whole := io.BytesIO(), row_group_size=6)
    (folder := tmp_path / "book").mkdir()
    pq.write_table(table[:10].set_column(3, "cv", pa.nulls(10)), folder / "part-2.parquet")
    pq.write_table(table[10:].select([3, 2, 1, 0]), folder / "part-10.parquet")
    for source in (whole.getvalue(), folder):
        found = read(source)
        assert found["unpaid_claims"] == [*range(1, 20), 1.234]
        assert (found["point_id"][-1], found["cv"][9:11], found["faults"]) == (str(10**17 + 19), [0, 0.1], [])


def test_model_points_have_no_limit_on_their_file(read, monkeypatch):
    monkeypatch.setattr(reader, "MAX_FILE_BYTES", 10)
    assert len(read(text())["lines"]) == 30


@given(st.lists(st.text(max_size=20) | st.just("long" * 80), min_size=1), st.data())
def test_a_key_has_one_hash_wherever_it_stands(keys, data):
    row = data.draw(st.integers(0, len(keys) - 1))
    assert hashed(pa.array(keys))[row] == hashed(pa.array(keys)[row:])[0] == hashed(pa.array([keys[row]]))[0]


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    """Classes, currencies, rows ceded from the far end of the file, and two bad rows."""
    folder, gross = tmp_path_factory.mktemp("book"), sample_book("gi_runoff", 80)
    gross["currency"] = np.where(np.arange(80) % 3, "EUR", "USD")
    ceded = gross[:12].assign(point_id=gross["point_id"][:12] + "c", ceded_from=gross["point_id"][:12])
    ceded = ceded.assign(unpaid_claims=-0.3 * ceded["unpaid_claims"], cv=None, premium=None, expenses=None)
    frame = pd.concat([gross, ceded], ignore_index=True).assign(note="a")
    frame.loc[[3, 70], "years_developed"], frame.loc[79, "note"] = -1, "=b,c"
    frame.to_csv(folder / "points.csv", index=False)
    (basis := folder / "basis").mkdir()
    (basis / "parameters.csv").write_text("name,best_estimate,where\ncurve,0.03,\ncurve,0.05,line=liability\n")
    (basis / "exchange_rates.csv").write_text("currency,rate\nEUR,1\nUSD,0.8\n")
    return folder


def valued(book, **options):
    with warnings.catch_warnings(action="ignore"):
        inputs = {"assumptions": book / "basis", "margin": "cost_of_capital", "group_by": "pattern"}
        return fairmark.run("gi_runoff", book / "points.csv", skip_invalid=True, **inputs, **options)


@pytest.fixture(scope="module")
def whole(book):
    return valued(book)


def test_a_long_book_has_the_results_of_a_short_one(book, whole, tmp_path):
    with in_parts():
        parts = valued(book)
        parts.write(tmp_path / "parts", parquet=True)
        assert "GI-0001" not in repr(parts) and isinstance(parts.stored_tables["points"], PointTable)
        assert valued(book, workers=2).summary.equals(parts.summary)
    assert whole.rejected["point_id"].tolist() == ["GI-0004", "GI-0071", "GI-0004c"]
    assert parts.manifest == whole.manifest
    for name, table in whole.tables.items():
        pd.testing.assert_frame_equal(parts.tables[name], table, rtol=1e-11)
    pd.testing.assert_frame_equal(pd.read_parquet(tmp_path / "parts" / "points.parquet"), parts.points)
    pd.testing.assert_frame_equal(read_csv(tmp_path / "parts" / "points.csv"), parts.points, check_dtype=False)
    parts.write(tmp_path / "loaded")
    hashes = [json.loads((tmp_path / name / "manifest.json").read_text())["sha256"] for name in ("parts", "loaded")]
    assert hashes[0]["points.csv"] == hashes[1]["points.csv"]
    with in_parts():
        assert cli("rerun", tmp_path / "parts").status == 0


def test_a_ceded_row_of_a_long_book_is_explained(book):
    options = ["--assumptions", book / "basis", "--skip-invalid", "--margin", "cost_of_capital"]
    asked = ("explain", "gi_runoff", book / "points.csv", "--point", "GI-0002c", *options)
    with in_parts():
        done = cli(*asked)
    assert done.status == 0 and "GI-0002c" in done.out and done.out == cli(*asked).out


def test_families_are_the_same_when_found_part_by_part(book):
    frame = pd.read_csv(book / "points.csv").drop(columns="currency")
    job = make_job("gi_runoff", frame.assign(errors=np.where(frame.index % 5, None, "triangle")))
    expected = np.r_[np.arange(80), np.where(np.arange(12) == 3, 83, np.arange(12))]
    assert families.families(job).tolist() == expected.tolist()
    with in_parts():
        assert families.families(job).tolist() == expected.tolist()
        parts = list(families._unrelated_parts(job.points, ("ceded_from", "errors")))
    assert (np.sum(parts, axis=0) == 1).all() and sum(part.any() for part in parts) > 3
    assert parts[-1][job.points.given("errors")].all()


def test_the_points_of_results_are_a_dataframe_like_any_other(whole, tmp_path):
    changed = replace(whole, points=whole.points.assign(mine=1))
    assert "mine" in read_csv(changed.write(tmp_path / "out") / "points.csv")
    assert whole.points is whole.tables["points"] and "mine" not in whole.points


@given(
    st.lists(st.tuples(st.text("a=-' \t", max_size=3), st.sampled_from([0.0, -0.0, 0.1, 1e300, np.nan])), min_size=1)
)
def test_a_table_is_written_alike_from_a_dataframe_and_in_batches(tmp_path_factory, rows):
    texts, numbers = pa.array([row[0] for row in rows]), np.array([row[1] for row in rows])
    table, folder = PointTable({"id": texts, "a": numbers, "b": numbers + 0.0}), tmp_path_factory.getbasetemp()
    with in_parts(rows=2):
        write_csv(table, folder / "parts.csv")
    write_csv(table.frame(), folder / "whole.csv")
    assert (folder / "parts.csv").read_bytes() == (folder / "whole.csv").read_bytes()
    back = read_csv(folder / "parts.csv", text=("id",))
    assert back["id"].tolist() == texts.to_pylist()
    np.testing.assert_array_equal(back["a"], numbers)


def test_temporary_files_have_no_name_and_a_full_folder_is_told(book, tmp_path, monkeypatch):
    (folder := tmp_path / "temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    with in_parts():
        held = scratch.kept(np.arange(100))
        assert held.sum() == 4950 and (os.name == "nt" or not list(folder.iterdir()))
        monkeypatch.setattr(tempfile, "tempdir", str(folder / "missing"))
        done = cli("run", "gi_runoff", book / "points.csv", "--out", tmp_path / "out")
    assert done.status == 1 and "TMPDIR" in done.err and not (tmp_path / "out").exists()
