"""What a merge makes of each kind of edit. Nothing here is valued, so each case is quick."""

import ast
import csv
import random
import shutil
import tomllib

import pytest
from support import ROOT, write_formula
from workspace_edits import add_space, append, change, delete, scale, space_file

from fairmark import FormulaError, InputError
from fairmark.engine.live import close, read_text
from fairmark.engine.model_text import ModelText
from fairmark.inputs import Workspace, load_assumptions
from fairmark.upgrading.notice import REVIEW
from fairmark.upgrading.record import RELEASES, Release, base_of, shipped_files
from fairmark.upgrading.rewriting import calling, marked
from fairmark.upgrading.spaces import Member, Model, file_of
from fairmark.upgrading.upgrade import plan_upgrade
from fairmark.upgrading.writing import trial

NEW = shipped_files(ROOT)
SHIPPED = ModelText.read(ROOT / "models" / "Fairmark")


class Merged:
    def __init__(self, root, new=NEW):
        self.plan, findings = plan_upgrade(Workspace(root), base_of(Workspace(root)), new)
        self.model = Model.of(self.plan.model)
        self.said = {(each.kind.name, each.item): each for each in findings}

    def formula(self, space, name):
        return self.model.members(space)[name].source

    def row(self, file, name):
        return next(row for row in csv.DictReader(self.plan.files[file].decode().splitlines()) if row["name"] == name)

    def assumptions(self, product):
        with trial(self.plan) as root:
            return load_assumptions(Workspace(root).product(product))


def test_the_packaged_record_is_the_release(release):
    assert Release.read(RELEASES / "0.1.0.txt") == Release.of("0.1.0", shipped_files(release))


def test_a_space_is_written_as_modelx_writes_it(release):
    for text in (SHIPPED, ModelText.read(release / "models" / "Fairmark")):
        model = Model.of(text)
        for folder, space in model.spaces.items():
            written = space.text(folder, model.children(folder))
            assert ast.dump(ast.parse(written)) == ast.dump(ast.parse(text.files[file_of(folder)])), folder


@pytest.mark.parametrize("ending", [b"\n", b"\r\n"])
def test_an_unedited_workspace_becomes_a_new_one(release, tmp_path, ending):
    for name, content in shipped_files(release).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(content.replace(b"\n", ending))
    merged = Merged(tmp_path)
    assert merged.said == {}
    with trial(merged.plan) as root:
        assert shipped_files(root) == NEW


def test_each_product_uses_just_the_edits_that_it_used_before(old):
    """A third of all cells get a mark of their own. modelx says which marks each product has, before and after."""

    def marks(text):
        model = read_text(text)
        found = {
            top: {name: cell.formula.source.partition("mark ")[2][:5] for name, cell in model.spaces[top].cells.items()}
            for top in tops
        }
        close(model)
        return {top: {name: mark for name, mark in cells.items() if mark.isdigit()} for top, cells in found.items()}

    tops = ("TermLife", "SPDA", "SPDAAsPublished", "GIRunoff", "GIRunoffBook")
    chance, number = random.Random(1), 10_000
    for path in sorted((old / "models" / "Fairmark").glob("*/__init__.py")):
        lines = (text := path.read_text("utf-8")).split("\n")
        for cell in reversed([node for node in ast.parse(text).body if isinstance(node, ast.FunctionDef)]):
            if cell.name != "_formula" and chance.random() < 1 / 3:
                number += 1
                lines.insert(cell.body[-1].lineno - 1, f'    _ = "mark {number}"')
        path.write_text("\n".join(lines), "utf-8")
    plan = Merged(old).plan
    before = marks(plan.old_model.only(tops))
    assert all(len(cells) > 20 for cells in before.values())
    assert marks(plan.model.only(tops)) == before


def test_an_edit_follows_its_cell_and_stays_out_of_other_products(old):
    scale(old, "TermLifeDecrements", "cover", 2)
    scale(old, "TermLifeValue", "expense_factor", 3)
    scale(old, "Capital", "confidence_level", 1)
    merged = Merged(old)
    assert merged.model.owner("TermLife", "cover") == "TermLife/TermLifeContract"
    assert merged.model.owner("TermLife", "expense_factor") == "TermLife"
    assert "* 3" not in merged.formula("UnitLinked", "expense_factor")
    assert merged.said["KEPT", "TermLife.expense_factor"].message == "It was in TermLifeValue."
    assert all("* 1" in merged.formula(top, "confidence_level") for top in ("GIRunoff", "SPDA"))


def test_where_both_changed_a_cell_both_are_shown_and_it_is_marked(old):
    scale(old, "TermLifeFlows", "claims", 2)
    write_formula(old, "UnitLinked", "def pols_if(t):\n    return policy_count()")
    merged, shipped = Merged(old), Model.of(SHIPPED)
    for space, name in (("TermLife", "claims"), ("UnitLinked", "pols_if")):
        found = merged.said["CONFLICT", f"{space}.{name}"]
        assert found.shipped == shipped.members(space)[name].source != found.original
        assert found.yours.split("\n") == [
            line for line in merged.formula(space, name).split("\n") if REVIEW not in line
        ]
        assert REVIEW in merged.formula(space, name)


def test_a_change_of_wording_holds_back_no_correction(old):
    change(space_file(old, "TermLifeFlows"), "Claims for the deaths of step t.", "Our claims.")
    change(space_file(old, "TermLifeContract"), "What one policy pays on death.", "Our cover.")
    merged = Merged(old)
    assert merged.formula("TermLife", "claims") == Model.of(SHIPPED).members("TermLife")["claims"].source
    assert "only its wording" in merged.said["REVIEW", "TermLifeFlows.claims"].message
    assert "Our cover." in merged.formula("TermLife", "sum_assured")


def test_an_edit_that_nothing_reads_is_reported_with_the_cell_to_edit(old):
    scale(old, "TermLifeValue", "income_pp", 0.9)
    scale(old, "Mortality", "annual_mort_rates", 0.9)
    write_formula(old, "TermLife", "def lapse_schedule():\n    return np.zeros(9999)")
    said = {item: each.message for (kind, item), each in Merged(old).said.items() if kind == "UNREAD"}
    assert "Edit premiums_pp or commissions_pp instead." in said["RetiredTermLife.income_pp"]
    assert "mort_rate" in said["Retired.annual_mort_rates"]
    assert "Edit lapse_rate instead." in said["TermLife.lapse_schedule"]


def test_a_formula_that_read_a_stressed_rate_still_does(old):
    scale(old, "TermLifeDecrements", "pols_death", 1)
    write_formula(old, "TermLife", "def lapse_rate(t):\n    return 0.05 * (1 - own_rate(t))")
    write_formula(old, "TermLife", "def own_rate(t):\n    return mort_rate(t)")
    merged = Merged(old)
    assert "death_prob(t)" in merged.formula("TermLife", "pols_death")
    assert "own_rate(t)" in merged.formula("TermLife", "lapse_rate")


def test_an_own_cell_gives_way_to_a_new_one_of_its_name(old):
    write_formula(old, "TermLifeContract", 'def maturity_benefit():\n    return field("maturity_benefit")')
    write_formula(old, "TermLife", "def own_measures():\n    return ('maturity_benefit', 'twice')")
    write_formula(old, "TermLife", "def twice():\n    return 2 * maturity_benefit()")
    append(old / "assumptions/term_life/columns.csv", "maturity_benefit,number,money,0,1e9,100,Ours,,\n")
    merged = Merged(old)
    assert (
        merged.formula("TermLife", "maturity_benefit")
        == Model.of(SHIPPED).members("TermLife")["maturity_benefit"].source
    )
    assert 'field("maturity_benefit")' in merged.formula("TermLife", "maturity_benefit_own")
    assert "2 * maturity_benefit_own()" in merged.formula("TermLife", "twice")
    assert "'maturity_benefit_own'" in merged.formula("TermLife", "own_measures")
    assert "counted twice" in merged.said["REVIEW", "TermLifeContract.maturity_benefit_own"].message
    assert ("REVIEW", "assumptions/term_life/columns.csv: maturity_benefit") in merged.said


def test_a_deleted_cell_stays_deleted_unless_it_is_needed(old):
    delete(old, "TermLifeContract", "warn_input_expired")
    delete(old, "TermLifeDecrements", "check_exits_add_up")
    delete(old, "TermLife", "own_lines")
    merged = Merged(old)
    cells = merged.model.members("TermLife")
    assert "warn_input_expired" not in cells
    assert cells["own_lines"].meaning == merged.model.spaces["Product/Results"].members["own_lines"].meaning
    assert "It is back" in merged.said["REVIEW", "LifeDecrements.check_exits_add_up"].message


def test_own_spaces_bases_and_references_are_kept(old):
    add_space(old, "Life", cells="def sum_assured():\n    return 7\n\n\ndef premiums(t):\n    return 8")
    change(space_file(old, "TermLife"), '".TermLifeRisk"', '".Life",\n    ".TermLifeRisk"')
    references = (
        f'# {"-" * 75}\n# References\n\nloading = 1.5\n\nTables = ("Interface", ("..", "Mortality"), "absolute")'
    )
    append(
        space_file(old, "TermLifeFlows"),
        f"half = lambda t: t / 2\n\n_allow_none = True\n\ndef last():\n    return 0\n\n{references}",
    )
    append(old / "models/Fairmark/__init__.py", "\n\ntax = 0.25")
    (old / "models/Fairmark/GIClaims/notes.txt").write_text("ours")
    plan = Merged(old).plan
    model = read_text(plan.model.only(["TermLife"]))
    space = model.TermLife
    assert (space.sum_assured(), space.premiums(1), space.loading, space.half(3), model.tax) == (7, 8, 1.5, 1.5, 0.25)
    assert space.bases[0].name == "LifeOwn"
    assert space.half.allow_none
    assert space.Tables is model.Life.Mortality
    assert plan.model.files["GIRunoff/GIClaims/notes.txt"] == b"ours"
    close(model)


def test_a_parameter_keeps_its_values_and_takes_its_new_description(old):
    file = "assumptions/term_life/parameters.csv"
    change(old / file, "mortality_factor,1,", "mortality_factor,0.9,")
    change(old / file, "maintenance_expense,0,", "maintenance_expense,25,")
    change(old / file, "steps_per_year,1,", "steps_per_year,12,")
    change(old / file, "curve,0.05,,,,,\n", "")
    change(old / file, "|sd_series", "|sd_series|ours")
    append(old / file, "tax,0.2,,rate,0..1,,Ours\n")
    merged = Merged(old)
    values = merged.assumptions("term_life")
    assert [values.value(name) for name in ("mortality_factor", "maintenance_expense", "tax")] == [0.9, 25, 0.2]
    assert values.value("mortality_factor", "risk_adjusted") == 1.03
    assert "times 1.03" in merged.said["CONFLICT", f"{file}: mortality_factor"].shipped
    assert merged.row(file, "expense_factor")["risk_adjusted"] == "times 1.03"
    assert merged.row(file, "steps_per_year").items() >= {"best_estimate": "12", "allowed": "auto|1|12"}.items()
    assert "ours" in merged.row(file, "capital_method")["allowed"]
    assert b"\ncurve," not in merged.plan.files[file]
    assert merged.assumptions("unit_linked").value("lapse_factor") == 1


def test_a_file_that_a_spreadsheet_saved_is_merged(old):
    path = old / "assumptions/term_life/parameters.csv"
    rows = [[*row, ""] for row in csv.reader(path.read_text("utf-8").splitlines())]
    rows[0][-1], rows[1][1], rows[1][-1] = "stressed", "0.035", "0.01"
    rows = [[cell.replace(".", ",") if cell.replace(".", "", 1).isdigit() else cell for cell in row] for row in rows]
    with path.open("w", encoding="cp1252", newline="") as file:
        csv.writer(file, delimiter=";").writerows([*rows, ["fee", "2,5", "", "number", "", "£", "Ours", ""]])
    merged = Merged(old)
    file = "assumptions/term_life/parameters.csv"
    assert {item for _, item in merged.said} == {f"{file}: curve", f"{file}: fee"}
    assert merged.row(file, "curve").items() >= {"best_estimate": "0.035", "stressed": "0.01"}.items()
    assert merged.assumptions("term_life").value("fee") == 2.5


def test_a_new_row_does_not_hide_a_value_of_the_users(old):
    append(old / "assumptions/parameters.csv", "age_basis,nearest,,text,,,Ours\n")
    merged = Merged(old)
    assert merged.assumptions("term_life").value("age_basis") == "nearest"
    assert ("CONFLICT", "assumptions/term_life/parameters.csv: age_basis") in merged.said


def test_settings_tables_and_deleted_products_are_kept(old):
    change(old / "assumptions/term_life/product.toml", 'title = "Term life"', '# Ours\ntitle = "Protection"')
    change(old / "assumptions/term_life/product.toml", "curve = 0.03", "curve = 0.04")
    change(old / "assumptions/term_life/flat_mortality.csv", "0.02", "0.01")
    (old / "assumptions/sf_factors.csv").write_text("a,b\n1,2\n")
    shutil.rmtree(old / "assumptions/participating")
    merged = Merged(old)
    text = merged.plan.files["assumptions/term_life/product.toml"].decode()
    settings = tomllib.loads(text)
    assert (settings["title"], settings["include"], settings["demo"]["set"]["curve"]) == (
        "Protection",
        "life_core",
        0.04,
    )
    assert "# Ours" in text
    assert [name for name in merged.plan.files if "participating" in name or "flat_mortality" in name] == []
    assert "assumptions/sf_factors.csv" not in merged.plan.files
    assert ("CONFLICT", "assumptions/sf_factors.csv") in merged.said


def test_a_workspace_of_today_upgrades_to_a_later_release(workspace):
    """The later release moves one cell, gives another an argument, drops a third, and changes a parameter."""
    later = shutil.copytree(workspace, workspace.with_name("later"))
    for root in (workspace, later):
        write_formula(root, "TermLifeBook", "def first():\n    return 1")
        write_formula(root, "TermLifeBook", "def second(t):\n    return 2")
        write_formula(root, "TermLifeBook", "def third():\n    return 3")
    (workspace / "models/shipped.txt").write_bytes(Release.of("0.1.9", shipped_files(workspace)).text())
    add_space(later, "Moved", cells="def first():\n    return 1")
    change(space_file(later, "TermLifeBook"), "_bases = [", '_bases = [\n    ".Moved",')
    for name in ("first", "third"):
        delete(later, "TermLifeBook", name)
    write_formula(later, "TermLifeBook", "def second(basis, t):\n    return 2")
    change(later / "assumptions/term_life/parameters.csv", "curve,0.05", "curve,0.06")
    write_formula(workspace, "TermLifeBook", "def first():\n    return second(0) + third()")
    change(workspace / "assumptions/term_life/parameters.csv", "age_shift,0", "age_shift,2")
    merged, file = Merged(workspace, shipped_files(later)), "assumptions/term_life/parameters.csv"
    assert "second(t), which is now second(basis, t)" in merged.said["REVIEW", "Moved.first"].message
    assert "return 3" in merged.formula("TermLifeBook", "third")
    assert [merged.row(file, name)["best_estimate"] for name in ("curve", "age_shift")] == ["0.06", "2"]


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("models/Fairmark/TermLife/__init__.py", "def broken(:\n", "TermLife/__init__.py, line 1"),
        ("models/Fairmark/TermLife/__init__.py", "\nimport math\n", "line 2: this is neither"),
        ("models/Fairmark/TermLife/_data/bel", "(1, 2)\n", "typed over TermLife.bel"),
        ("assumptions/term_life/product.toml", "title = \n", "not valid TOML"),
        ("assumptions/cash_flows/product.toml", 'space = "GIRunoff"\n', "Rename yours"),
    ],
)
def test_what_cannot_be_merged_is_refused_by_name(old, name, content, words):
    (old / name).parent.mkdir(exist_ok=True)
    (old / name).write_text(content)
    with pytest.raises((InputError, FormulaError), match=words):
        Merged(old)


def test_a_changed_record_or_a_later_version_is_refused(workspace):
    record = workspace / "models/shipped.txt"
    change(record, "curve,0.05", "curve,0.06")
    with pytest.raises(InputError, match=r"shipped\.txt has been changed"):
        base_of(Workspace(workspace))
    record.write_bytes(Release("99.0", {}).text())
    with pytest.raises(InputError, match="Install the later version"):
        base_of(Workspace(workspace))


@pytest.mark.parametrize("source", ["f = lambda t: t", "def f(t): return t", 'def f(t):\n\t"""Doc é."""\n\treturn t'])
def test_any_form_of_formula_can_be_marked(source):
    exec(text := marked(Member("f", source, is_cell=True), "why").source, names := {})
    assert REVIEW in text
    assert names["f"](3) == 3


def test_renaming_spares_local_names_and_inputs():
    source = 'def f(b):\n    return "é" and a() + b + on_basis("x").a() + parameter("a") + table["a"]  # a'
    renamed = calling(Member("f", source, is_cell=True), {"a": "c", "b": "d"}).source
    assert renamed == source.replace("a()", "c()")
