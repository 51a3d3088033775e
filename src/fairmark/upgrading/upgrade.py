"""An upgrade from start to end: merge, try the result on a copy, and put it in place."""

import ast
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from fairmark.engine.live import close, read_text
from fairmark.engine.model_text import ROOT, ModelText
from fairmark.errors import FairmarkError, InputError, Problem
from fairmark.ide.saving import require_own
from fairmark.inputs import Workspace, find_workspace, packaged_workspace
from fairmark.upgrading import writing
from fairmark.upgrading.assumptions import FileMerge
from fairmark.upgrading.findings import Finding, Kind
from fairmark.upgrading.formulas import Merge
from fairmark.upgrading.record import MODEL, Release, base_of, shipped_files
from fairmark.upgrading.report import Upgrade
from fairmark.upgrading.review import review
from fairmark.upgrading.samples import Values, samples_of, value_of, with_misfits
from fairmark.upgrading.spaces import Model, short
from fairmark.version import __version__


def _model_in(files: dict[str, bytes]) -> ModelText:
    return ModelText({name.removeprefix(MODEL): content for name, content in files.items() if name.startswith(MODEL)})


def _refuse_stray_code(text: ModelText) -> None:
    """Anything but a cell, a reference or a setting would be lost in the merge. modelx cannot read it either."""
    for path in (path for path in text.files if path.endswith(ROOT)):
        for node in text.parse(path).body:
            is_text = isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
            is_cell = isinstance(node, ast.FunctionDef) and not node.decorator_list
            if not (is_text or is_cell or isinstance(node, ast.Assign | ast.ImportFrom)):
                message = "this is neither a plain cell nor a reference. Move it into a formula, or remove it."
                raise InputError(Problem(message, MODEL + path, node.lineno))


def _refuse_typed_values(text: ModelText) -> None:
    """modelx saves each typed value in a file named after its cell. No run accepts one."""
    typed = [name.split("/_data/") for name in text.files if "/_data/" in name and not name.endswith(".pickle")]
    remedy = "Put the value in the formula or in the assumptions, clear the cell with clear_all(), and save the model."
    if typed:
        raise InputError(Problem(f"A value is typed over {short(space)}.{cell}. {remedy}") for space, cell in typed)


def plan_upgrade(workspace: Workspace, base: Release, new: dict[str, bytes]) -> tuple[writing.Plan, list[Finding]]:
    """Merge a workspace with some shipped files. This writes nothing, and runs no formula."""
    mine, shipped = ModelText.read(workspace.model_dir), _model_in(new)
    _refuse_stray_code(mine)
    _refuse_typed_values(mine)
    files = FileMerge(workspace.root, base.files, new)
    named = [
        str(own.get(key, usual)) for own in files.products.values() for key, usual in (("space", ""), ("book", "Book"))
    ]
    merge = Merge(Model.of(_model_in(base.files)), Model.of(mine), Model.of(shipped), filter(None, named))
    renamed = {folder: merge.homes[folder] for folder in merge.own if merge.homes[folder] != folder}
    files.merge({merge.homes[top]: merge.merged.lineage(merge.homes[top]) for top in merge.tops}, renamed)
    findings = [*review(merge, files.new_inputs, base.version), *merge.findings, *files.findings]
    changes, record = files.changes(), Release.of(__version__, new).text()
    before = {name: files.mine.get(name) for name in changes}
    plan = writing.Plan(workspace.root, mine, merge.text(mine, shipped), before, changes, record, files.samples())
    return plan, list(dict.fromkeys(findings))


def _require_readable(merged: ModelText, shipped: ModelText) -> None:
    """Have modelx read each space that holds anything of the user's, since no sample may need it."""
    touched = {name.partition("/")[0] for name, text in merged.files.items() if text != shipped.files.get(name)}
    if touched:
        close(read_text(merged.only(touched & {*merged.spaces})))


def _new_warnings(values: Values, findings: list[Finding]) -> Iterator[Finding]:
    """What the samples' runs say after the upgrade and did not say before, such as that no result reads an edit."""
    told = {finding.item for finding in findings if finding.kind == Kind.UNREAD}
    products: dict[str, dict[str, None]] = {}
    for (name, _), (old, new) in values.items():
        for warning in new.warnings:
            if warning not in old.warnings and warning.partition(" ")[0] not in told:
                products.setdefault(warning, {})[name] = None
    for warning, names in products.items():
        yield Finding(Kind.REVIEW, f"A sample of {', '.join(names)} has a new warning", warning)


def _untried(workspace: Workspace, values: Values) -> Iterator[Finding]:
    """A product of the user's own can only be tried if it has a sample."""
    for name in sorted({*workspace.products()} - {*packaged_workspace().products(), *(name for name, _ in values)}):
        yield Finding(Kind.REVIEW, name, "It has no sample that a run values, so compare its results yourself.")


def _upgrade(workspace: Workspace, dry_run: bool, force: bool) -> Upgrade:
    if not dry_run:
        writing.recover(workspace.root)
    root, base, new = workspace.root, base_of(workspace), shipped_files(packaged_workspace().root)
    outcome = Upgrade(root, base.version, __version__)
    if base == Release.of(__version__, new):
        return outcome
    plan, findings = plan_upgrade(workspace, base, new)
    writing.refuse_links(plan)
    _require_readable(plan.model, _model_in(new))
    with writing.trial(plan) as trial:
        values = {sample: (value_of(root, *sample), value_of(trial, *sample)) for sample in samples_of(root)}
        findings = with_misfits(trial, values, findings)
    notes = tuple(dict.fromkeys([*findings, *_new_warnings(values, findings), *_untried(workspace, values)]))
    outcome = replace(outcome, is_needed=True, notes=notes, values=values)
    if dry_run:
        return outcome
    if outcome.broken and not force:
        raise FairmarkError(
            f"The upgrade was not made, because {', '.join(outcome.broken)} would no longer run. Undo the edit that is "
            f"named below and upgrade again, or give --force and mend it afterwards.\n\n{outcome}"
        )
    backup = writing.backup_folder(root, base.version)
    outcome = replace(outcome, backup=backup)
    writing.apply(plan, backup, f"{outcome}\n")
    return outcome


def upgrade(workspace: str | Path | None = None, *, dry_run: bool = False, force: bool = False) -> Upgrade:
    """Bring a workspace's formulas and shipped assumptions up to date, and keep all that is its user's own.

    `workspace` is by default the current folder. `dry_run` works everything out and changes nothing. An upgrade after
    which a product would no longer run raises FairmarkError, unless `force` is given. The samples are valued before
    and after, so this runs the workspace's formulas.
    """
    found = find_workspace(workspace)
    require_own(found)
    try:
        return _upgrade(found, dry_run, force)
    except OSError as error:
        raise FairmarkError(f"{found.root} could not be upgraded, and is as it was: {error}") from None
