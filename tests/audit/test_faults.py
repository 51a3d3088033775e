"""A broken formula is told as a chain of cells and a point, by explain and by run."""

import pandas as pd
import pytest
from support import cli, sample_book, write_formula

import fairmark
from fairmark import kit
from fairmark.errors import FormulaError


@pytest.fixture(params=["explain", "run"])
def broken(request, workspace, tmp_path):
    """Edit formulas, value the sample book or its third point, and give the error."""

    def error(*sources):
        for source in sources:
            write_formula(workspace, "GIFlows" if source.startswith("def bel(") else "GIClaims", source)
        own = ["--point", "GI-0003"] if request.param == "explain" else ["--out", tmp_path / "out"]
        points = workspace / "model_points" / "gi_runoff_book.csv"
        done = cli(request.param, "gi_runoff", points, "--workspace", workspace, *own)
        assert (done.status, done.out) == (1, "")
        assert "Traceback" not in done.err and len(done.err.splitlines()) < 35
        assert not (tmp_path / "out").exists()
        return done.err

    return error


def test_an_error_names_the_chain_the_line_and_the_point(broken):
    error = broken(
        'def claims(t):\n    if t == 2 and "GI-0003" in point_id():\n        return zeros()[[5000]]\n'
        "    return ultimate_claims() * pattern_share(t)"
    )
    assert "GIRunoff.claims(2) failed: IndexError" in error
    chain = ["bel(0), line", "bel(1), line", "closing_cf(2), line", "claims(2), line 3: return zeros()[[5000]]"]
    assert sorted(chain, key=error.index) == chain
    assert "point GI-0003 (model_points/gi_runoff_book.csv, line 4)." in error
    assert "written in the space GIClaims" in error


def test_a_circle_is_named(broken):
    error = broken("def claims(t):\n    return ultimate_claims() * pattern_share(t) + bel(t - 1)")
    assert "circular: GIRunoff.bel(0) needs its own value" in error
    assert "GIRunoff.claims(1), line 2" in error


def test_a_recursion_with_no_end_is_named(broken):
    error = broken("def claims(t):\n    return ultimate_claims() + claims(t - 1)")
    assert "lacks an end condition" in error and "GIRunoff.claims(-" in error


def test_the_first_cell_that_is_not_a_number_is_named(broken):
    error = broken(
        'def spare(t):\n    return np.where((point_id() == "GI-0003") & (t == 2), -1.0, 1.0)',
        "def loading(t):\n    return np.sqrt(spare(t))",
        "def claims(t):\n    return ultimate_claims() * pattern_share(t) * loading(t)",
    )
    assert "GIRunoff.bel(0) is NaN (not a number) for point GI-0003" in error
    assert "The first cell that is not finite is GIRunoff.loading(2)" in error
    assert "GIRunoff.spare(2) = -1\n" in error


def test_a_formula_with_no_return_is_named(broken):
    assert "bel" in broken('def bel(t) -> "Vector":\n    zeros()')


def test_a_fault_on_another_basis_can_be_pasted_into_explain(workspace):
    write_formula(workspace, "UnitLinked", "def odd(t):\n    return 1 / (t - 2)")
    error = cli("explain", "unit_linked", "--workspace", workspace, "--cell", "prudential.odd(2)").err
    name = "UnitLinked['prudential', 'none'].odd"
    assert f"{name}(2) failed: ZeroDivisionError" in error
    done = cli("explain", "unit_linked", "--workspace", workspace, "--cell", f"{name}(4)")
    assert "prudential.odd(4) = 0.5" in done.out


def test_a_bad_scenario_is_not_taken_for_a_point(workspace):
    write_formula(workspace, "GIClaims", 'def shocks() -> "Draws":\n    return np.log(np.arange(9.0, -1, -1))')
    with pytest.raises(FormulaError, match=r"shocks\(\) is infinite for point motor"):
        fairmark.evaluate("gi_runoff", cells=["shocks()"], workspace=workspace)


def test_a_valid_recursion_of_1200_steps_runs(workspace, graph):
    write_formula(workspace, "GIClaims", "def gain(t):\n    return counted(t - 1) + 1")
    write_formula(workspace, "GIClaims", "def counted(t):\n    return gain(t) if t else zeros()")
    asked = ("gi_runoff", "--workspace", workspace, "--cell", "counted(1200)")
    found = graph(*asked)
    assert found["value"] == 1200 and len(found["nodes"]) == 2401
    assert "(2400) counted(0) = 0" in cli("explain", *asked, "--depth", 5000).out
    values = fairmark.evaluate("gi_runoff", sample_book("gi_runoff"), ["counted(1200)"], workspace=workspace)
    assert (values["counted(1200)"] == 1200).all()


@pytest.mark.parametrize(("cell", "step"), [("claims", "t"), ("claims", "t - 1"), ("share_unpaid", "t + 1")])
def test_a_circular_formula_holds_little_memory_on_a_large_book(workspace, monkeypatch, cell, step):
    held = []
    monkeypatch.setattr(kit, "hold", lambda values: held.append(values.nbytes) or values, raising=False)
    write_formula(workspace, "GIClaims", f"def {cell}(t):\n    return kit.hold(zeros() + 1) + {cell}({step})")
    points = pd.DataFrame({"point_id": range(20_000), "unpaid_claims": 100.0, "pattern": "motor_reserves"})
    with pytest.raises(FormulaError, match="circular"):
        fairmark.run("gi_runoff", points, workspace=workspace)
    assert 0 < sum(held) < 100e6  # on a whole block, a chain of the full depth would hold 1,000 MB


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("def claims(t):\n    x = ultimate_claims()\n    x *= pattern_share(t)\n    return x", "x *= pattern_share(t)"),
        ("def claims(t):\n    x = zeros()\n    x[:] = 1\n    return x", "claims changes the value of zeros in place"),
        ("def rounded(t):\n    return math.floor(t)\nimport math", "a space cannot import"),
        ("def loaded(t):\n    return LOADING\nLOADING = 2", "a value cannot stand between cells"),
    ],
)
def test_a_slip_in_the_text_is_placed(broken, source, message):
    error = broken(source)
    assert "models/Fairmark/GIRunoff/GIClaims/__init__.py, line " in error and message in error


def test_a_copy_or_a_number_may_be_changed_in_place(workspace):
    body = ("x = ultimate_claims()", "x = x.copy()", "x *= pattern_share(t)", "n = steps_per_year()", "n += 1")
    write_formula(workspace, "GIClaims", "\n    ".join(("def claims(t):", *body, "return x * n")))
    edited, shipped = (fairmark.evaluate("gi_runoff", workspace=place)["bel(0)"].item() for place in (workspace, None))
    assert edited == pytest.approx(2 * shipped)
