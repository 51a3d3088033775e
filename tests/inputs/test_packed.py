import bz2
import gzip
import hashlib
import lzma
import shutil
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pytest

from fairmark.inputs import load_assumptions
from fairmark.inputs.formats import packed

CSV = b"point_id,sex,premium\nA,M,1\nB,F,2.5\n"
PACKERS = [gzip.compress, bz2.compress, lzma.compress, lambda data: pa.compress(data, "zstd", asbytes=True)]


@pytest.mark.parametrize("pack", PACKERS)
def test_a_compressed_file_is_read_whole_or_not_at_all(points, refusal, pack):
    found = points(pack(CSV))
    assert (found["premium"].tolist(), found.digest) == ([1, 2.5], hashlib.sha256(pack(CSV)).hexdigest())
    assert "cut short" in refusal(points, pack(CSV)[:-6])


def test_the_limit_on_what_is_unpacked(points, refusal, monkeypatch):
    monkeypatch.setattr(packed, "MAX_UNPACKED_BYTES", 10)
    assert "unpacks to more than" in refusal(points, gzip.compress(CSV))


@pytest.mark.parametrize("form", ["zip", "gztar"])
def test_an_archive_of_one_table_or_of_several(points, write, workbook, refusal, form):
    write("in/a.csv", CSV)
    write("in/__MACOSX/._a.csv", b"\0")
    assert points(shutil.make_archive("one", form, "in"))["premium"].tolist() == [1, 2.5]
    header = ["point_id", "sex", "premium"]
    workbook("in/b.xlsx", North=[header, ["C", "M", 3]], South=[header, ["D", "M", 4]])
    both = shutil.make_archive("two", form, "in")
    assert all(name in refusal(points, both) for name in ("a.csv", "b.xlsx", "Name one"))
    assert len(points(f"{both}#a.csv")) == 2
    found = points(f"{both}#b.xlsx#South")
    assert (found.ids.tolist(), found.file) == (["D"], f"{both}#b.xlsx#South")


def test_a_compressed_table_is_found_by_its_name(toy, write):
    write("mine/curve.csv.gz", gzip.compress(b"term,spot\n1,0.02\n"))
    loaded = load_assumptions(toy, ["mine"])
    assert (loaded.value("curve").values.tolist(), loaded.warnings) == ([0.02], [])


def test_a_partitioned_folder(points, write, refusal):
    frame = pd.DataFrame({"point_id": [1, 2, 3], "sex": ["M", "F", "M"], "premium": [1, 2, 3]})
    frame.assign(branch=["007", "a/b", None]).to_parquet("book", partition_cols=["sex", "branch"])
    write("book/_SUCCESS", "")
    found = points("book")
    rows = sorted(zip(found.ids, found["sex"], found["premium"], found.labels("branch"), strict=True))
    assert rows == [("1", "M", 1, "007"), ("2", "F", 2, "a/b"), ("3", "M", 3, "")]
    frame.to_parquet("book/more.parquet")
    assert "only one of" in refusal(points, "book")
    write("book/more.parquet", CSV)
    assert "also more.parquet" in refusal(points, "book")
    Path("book/more.parquet").unlink()
    assert points("book").digest == found.digest
    write("book/_delta_log/0.json", "{}")
    assert "may hold old rows" in refusal(points, "book")
    assert "Name a file in it" in refusal(points, write("empty/a.csv", CSV).parent)
