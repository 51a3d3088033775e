"""Users' text reaches the terminal as text, and a hint can be pasted."""

import json
import re
import shlex
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import cli

import fairmark
from fairmark.printable import printable, quoted

ODD = "a\x1b[2J\x9b\x07\u202eb"
CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202e]")
POINTS = {"point_id": [ODD], "unpaid_claims": 100, "pattern": "motor_reserves", "line": ODD, f"x{ODD}": 1}


def shown(*args, status=0):
    done = cli(*args)
    assert done.status == status and not CONTROL.search(done.out + done.err), done
    return done.out + done.err


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pd.DataFrame(POINTS).to_csv("p.csv", index=False)


def test_control_characters_are_spelled_out_by_every_command():
    paid = [(ODD, 2020 + i, j + 1, 100 + 7 * i * j + 50 * j) for i in range(4) for j in range(4 - i)]
    pd.DataFrame(paid, columns=["segment", "origin", "development", "paid"]).to_csv("paid.csv", index=False)
    pd.DataFrame(POINTS).assign(pattern=ODD).to_csv("bad.csv", index=False)
    book = ["gi_runoff", "p.csv", "--group-by", "line"]
    for text in (
        shown("run", *book, "--out", "a"),
        shown("explain", *book[:2]),
        shown("explain", *book, "--group", ODD),
        shown("triangle", "paid.csv", "--segment", "segment"),
        shown("check", "gi_runoff", "bad.csv", status=2),
    ):
        assert printable(ODD) in text
    manifest = json.loads(Path("a/manifest.json").read_text())
    manifest["warnings"], manifest["versions"]["numpy"] = [ODD], ODD
    Path("a/manifest.json").write_text(json.dumps(manifest))
    assert printable(ODD) in shown("rerun", "a") and printable(ODD) in shown("compare", "a", "a")


def test_json_still_holds_the_text_as_it_was():
    done = cli("explain", "gi_runoff", "p.csv", "--json", "--depth", 1)
    assert not CONTROL.search(done.out) and json.dumps(ODD)[1:-1] in json.dumps(json.loads(done.out))


def test_an_error_in_python_is_spelled_out_too():
    with pytest.raises(fairmark.InputError) as error:
        fairmark.run("gi_runoff", pd.DataFrame(POINTS).assign(pattern=ODD))
    assert not CONTROL.search(str(error.value)) and error.value.problems[0].point == ODD


@given(st.text("ab (1),#&'\"$", min_size=1))
def test_a_quoted_argument_is_read_back_whole(text):
    assert shlex.split(quoted(text), comments=True) == [text]
    assert not quoted(text).startswith("'") or set(text) & set('"$')
