"""Upgrading edited workspaces of the first release, and using them afterwards."""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest
from support import ROOT, cli, total, write_formula
from workspace_edits import add_space, append, change, contents, scale, space_file

import fairmark
from fairmark import upgrade
from fairmark.upgrading import upgrade as upgrading
from fairmark.upgrading.findings import Finding, Kind
from fairmark.upgrading.notice import REVIEW
from fairmark.upgrading.record import shipped_files
from fairmark.upgrading.samples import Value, with_misfits


def notices(messages):
    return [message for message in messages if "fairmark upgrade" in message]


@pytest.fixture(scope="module")
def done(release, make_old, tmp_path_factory):
    """One workspace with many kinds of edit, a product and a result from the release itself, and its upgrade."""
    root = make_old(tmp_path_factory.mktemp("edited"), "gi_runoff", "gi_runoff_book", "term_life")
    scale(root, "TermLifeContract", "sum_assured", 2)
    scale(root, "TermLifeDecrements", "lapse_rate", 1.5)
    scale(root, "TermLifeDecrements", "pols_death", 1)
    change(root / "assumptions/term_life/parameters.csv", "no_lapses.csv", "our_lapses.csv")
    change(root / "assumptions/term_life/parameters.csv", "acquisition_expense,0,", "acquisition_expense,25,")
    (root / "assumptions/term_life/our_lapses.csv").write_text("policy_year,lapse_rate\n1,0.1\n3,0.04\n")
    book = root / "model_points/gi_runoff_book.csv"
    book.write_text("".join(book.read_text().splitlines(keepends=True)[:4]))
    (root / "model_points/ours.csv").write_text("ours")
    # A product made by copying term life, with the release's list of bases.
    add_space(root, "Copy")
    shutil.copy(space_file(root, "TermLife"), space_file(root, "Copy"))
    shutil.copytree(root / "assumptions/term_life", root / "assumptions/copy")
    shutil.copy(root / "model_points/term_life.csv", root / "model_points/copy.csv")
    change(root / "assumptions/copy/product.toml", 'space = "TermLife"', 'space = "Copy"')
    program = "from fairmark.cli import main\nfor args in (['new', 'life'], ['run', 'gi_runoff', '--out', 'result']):"
    program += "\n    try: main(args)\n    except SystemExit as stop: assert not stop.code"
    environment = os.environ | {"PYTHONPATH": str(release / "src")}
    subprocess.run([sys.executable, "-c", program], cwd=root, env=environment, check=True, capture_output=True)
    scale(root, "Life", "expense_pp", 1.2)
    before = contents(root)
    return SimpleNamespace(root=root, before=before, outcome=upgrade(root))


def test_every_sample_keeps_its_bel_with_the_users_edits(done):
    samples = done.outcome.samples.set_index(["product", "sample"])
    assert {*samples.index.get_level_values(0)} == {"copy", "gi_runoff", "life", "term_life"}
    assert samples["bel_after"].to_numpy() == pytest.approx(samples["bel_before"].to_numpy(), rel=1e-9)
    assert samples.loc["life", "mvm_after"].item() == pytest.approx(samples.loc["life", "mvm_before"].item(), rel=1e-9)
    assert f"{samples.loc['life', 'bel_after'].item():,.0f}" in str(done.outcome)


def test_the_edits_give_what_the_same_inputs_give_in_the_shipped_model(done):
    """With yearly steps, scaling the lapse rate is scaling its table, and every stress must follow."""
    points = pd.read_csv(ROOT / "model_points/term_life.csv").eval("sum_assured = 2 * sum_assured")
    lapses = pd.DataFrame({"policy_year": [1, 3], "lapse_rate": [0.15, 0.06]})
    expected = total(fairmark.run("term_life", points, overrides={"lapse_table": lapses, "acquisition_expense": 25}))
    shown = done.outcome.samples.set_index("product").loc["term_life"]
    found = total(fairmark.run("term_life", workspace=done.root))
    assert [found["bel"], found["mvm"]] == [shown["bel_after"], shown["mvm_after"]]
    assert [found["bel"], found["mvm"]] == pytest.approx([expected["bel"], expected["mvm"]], rel=1e-9)


def test_the_users_files_are_as_they_were_and_the_backup_holds_the_rest(done):
    after, backup = contents(done.root), contents(done.outcome.backup)
    kept = ["assumptions/term_life/our_lapses.csv", "model_points/gi_runoff_book.csv", "model_points/ours.csv"]
    assert all(after[name] == done.before[name] for name in kept)
    assert all(backup[name] == content for name, content in done.before.items() if after.get(name) != content)
    assert backup["upgrade.txt"].decode().strip() == str(done.outcome)
    assert [name for name in after if name.endswith(".new")] == []


def test_runs_warn_of_formulas_to_review_until_their_comments_go(done, tmp_path):
    root = shutil.copytree(done.root, tmp_path / "copy", ignore=shutil.ignore_patterns("backups"))
    (warning,) = fairmark.run("term_life", workspace=root).warnings
    assert "TermLife.lapse_rate" in warning
    path = space_file(root, "TermLife")
    path.write_text("".join(line for line in path.read_text().splitlines(keepends=True) if REVIEW not in line))
    assert fairmark.run("term_life", workspace=root, strict=True).warnings == []


def test_a_product_of_the_release_has_no_warning_afterwards(done):
    assert fairmark.run("life", workspace=done.root).warnings == []


def test_a_second_upgrade_changes_nothing(done):
    before = contents(done.root)
    again = cli("upgrade", "--workspace", done.root)
    assert (again.status, "is up to date" in again.out) == (0, True)
    assert contents(done.root) == before


def test_an_old_result_reruns_from_the_backup_and_compares_with_a_new_one(done, tmp_path):
    assert cli("rerun", done.root / "result", "--workspace", done.outcome.backup).status == 0
    assert cli("run", "gi_runoff", "--workspace", done.root, "--out", tmp_path / "new").status == 0
    compared = cli("compare", done.root / "result", tmp_path / "new", "--workspace", done.root, "--out", tmp_path / "c")
    assert compared.status == 0


def test_only_an_older_workspace_gets_the_notice_and_gets_it_once(old, workspace, done, tmp_path):
    ran = cli("run", "gi_runoff", "--workspace", old, "--out", tmp_path / "result")
    assert (ran.status, len(notices((ran.out + ran.err).splitlines()))) == (0, 1)
    assert cli("run", "gi_runoff", "--workspace", old, "--strict", "--out", tmp_path / "strict").status == 2
    for folder in (None, ROOT, workspace, done.root):
        assert notices(fairmark.run("gi_runoff", workspace=folder).warnings) == []
    assert not upgrade(workspace).is_needed


def test_a_dry_run_shows_the_figures_and_writes_nothing(old):
    before, shown = contents(old), cli("upgrade", "--workspace", old, "--dry-run")
    assert shown.status == 0
    assert shown.out.count(f"{total(fairmark.run('gi_runoff'))['bel']:,.0f}") == 2
    assert contents(old) == before


def test_an_edit_that_would_stop_a_product_needs_force(make_old, tmp_path, monkeypatch):
    root = make_old(tmp_path, "term_life")
    scale(root, "TermLifeValue", "claim_discount", 1)
    before, refused = contents(root), cli("upgrade", "--workspace", root)
    assert refused.status == 1
    assert "only restates early_claim_share" in refused.err
    assert contents(root) == before
    monkeypatch.setattr(upgrading, "value_of", lambda folder, *_: Value(error="stops" * (folder != root)))
    assert upgrade(root, force=True).broken == ["term_life"]
    assert contents(root) != before


def test_an_old_formula_that_no_longer_fits_is_named(workspace):
    def formula(name, value):
        return f"def {name}():\n    return {value}"

    write_formula(workspace, "GIRunoff", "def bel(t):\n    return zeros() + fits() + misfits()")
    findings = []
    for name, original in (("fits", "50 + 50"), ("misfits", "0.1")):
        write_formula(workspace, "GIRunoff", yours := formula(name, 110))
        findings.append(
            Finding(Kind.CONFLICT, f"GIRunoff.{name}", "", yours, formula(name, 100), formula(name, original))
        )
    fits, misfits = with_misfits(workspace, {("gi_runoff", "contract"): (Value(1), Value(2))}, findings)
    assert fits.message == ""
    assert "a BEL of 100.10 where the new one gives 200.00" in misfits.message


@pytest.fixture
def unvalued(monkeypatch):
    monkeypatch.setattr(upgrading, "value_of", lambda *_: Value(1, 1))


@pytest.mark.parametrize(
    ("method", "target", "error"),
    [
        ("rename", "fairmark-0.1.0", OSError),
        ("replace", "table_columns.csv", OSError),
        ("rename", "Fairmark", KeyboardInterrupt),
        ("replace", "shipped.txt", OSError),
    ],
)
def test_a_failure_at_any_stage_leaves_the_workspace_as_it_was(old, unvalued, monkeypatch, method, target, error):
    usual, failures = getattr(Path, method), [error("no room")]

    def failing(path, to):
        if to.name == target and to.is_relative_to(old) and failures:
            raise failures.pop()
        return usual(path, to)

    before = contents(old)
    monkeypatch.setattr(Path, method, failing)
    with pytest.raises((fairmark.FairmarkError, KeyboardInterrupt)):
        upgrade(old)
    assert contents(old) == before


@pytest.mark.parametrize("target", ["table_columns.csv", "Fairmark", "shipped.txt"])
def test_an_upgrade_that_was_killed_is_finished_by_the_next(old, unvalued, monkeypatch, tmp_path, target):
    """A copy taken at some moment is what a kill at that moment leaves."""
    killed = tmp_path / "killed"

    def copying(usual):
        def move(path, to):
            if to.name == target and to.is_relative_to(old) and not killed.exists():
                shutil.copytree(old, killed)
            return usual(path, to)

        return move

    change(old / "assumptions/term_life/parameters.csv", "curve,0.05", "curve,0.04")
    for method in ("rename", "replace"):
        monkeypatch.setattr(Path, method, copying(getattr(Path, method)))
    first, second = upgrade(old), upgrade(killed)
    assert second.notes == (first.notes if second.is_needed else ())
    assert shipped_files(killed) == shipped_files(old)
    assert (killed / "models/shipped.txt").is_file()


def test_a_file_that_is_saved_meanwhile_is_not_overwritten(old, monkeypatch):
    path = old / "assumptions/term_life/parameters.csv"
    monkeypatch.setattr(upgrading, "value_of", lambda *_: append(path, "\n") or Value(1, 1))
    with pytest.raises(fairmark.InputError, match="was changed while"):
        upgrade(old)
    assert not (old / "backups").exists()


def test_a_link_and_the_packaged_copy_are_refused(old, tmp_path, monkeypatch):
    (old / "assumptions").rename(tmp_path / "shared")
    (old / "assumptions").symlink_to(tmp_path / "shared")
    with pytest.raises(fairmark.InputError, match="assumptions: this is a link"):
        upgrade(old)
    monkeypatch.chdir(tmp_path)
    assert "needs a workspace of your own" in cli("upgrade").err
