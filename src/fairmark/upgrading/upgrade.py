"""An upgrade from start to end: merge, try the result on a copy, and put it in place."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from fairmark.engine.lint import refuse_stray_statements
from fairmark.engine.live import close, read_text
from fairmark.engine.model_text import ModelText
from fairmark.errors import FairmarkError, InputError, Problem
from fairmark.ide.saving import require_own
from fairmark.inputs import Workspace, find_workspace, packaged_workspace
from fairmark.outputs.staging import clear_abandoned
from fairmark.upgrading import writing
from fairmark.upgrading.assumptions import FileMerge
from fairmark.upgrading.findings import Finding, Kind
from fairmark.upgrading.formulas import Merge
from fairmark.upgrading.record import MODEL, Release, base_of, shipped_files
from fairmark.upgrading.report import Upgrade
from fairmark.upgrading.review import review
from fairmark.upgrading.samples import Value, samples_of, value_of
from fairmark.upgrading.spaces import Model, short
from fairmark.version import __version__


def _model_in(files: dict[str, bytes]) -> ModelText:
    return ModelText({name.removeprefix(MODEL): content for name, content in files.items() if name.startswith(MODEL)})


def _refuse_typed_values(text: ModelText) -> None:
    """modelx saves each typed value in a file named after its cell. No run accepts one."""
    typed = [name.split("/_data/") for name in text.files if "/_data/" in name and not name.endswith(".pickle")]
    remedy = "Put the value in the formula or in the assumptions, clear the cell with clear_all(), and save the model."
    if typed:
        raise InputError(Problem(f"A value is typed over {short(space)}.{cell}. {remedy}") for space, cell in typed)


def plan_upgrade(workspace: Workspace, base: Release, new: dict[str, bytes]) -> tuple[writing.Plan, list[Finding]]:
    """Merge a workspace with some shipped files. This writes nothing, and runs no formula."""
    mine, shipped = ModelText.read(workspace.model_dir), _model_in(new)
    refuse_stray_statements(mine)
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


def _new_warnings(values: dict[tuple[str, str], tuple[Value, Value]], findings: list[Finding]) -> Iterator[Finding]:
    """What the samples' runs say of the user's edits, such as that no result reads one."""
    told = {finding.item for finding in findings if finding.kind == Kind.UNREAD}
    for (name, sample), (old, new) in values.items():
        for warning in (warning for warning in new.warnings if warning not in old.warnings):
            item = warning.partition(" ")[0]
            if "no result reads it" not in warning:
                yield Finding(Kind.REVIEW, f"The sample {sample} of {name} has a new warning", warning)
            elif item not in told and all(
                warning in after.warnings for (other, _), (_, after) in values.items() if other == name
            ):
                yield Finding(Kind.UNREAD, item, f"It {warning.partition(' ')[2]}")


def _upgrade(workspace: Workspace, dry_run: bool, force: bool) -> Upgrade:
    root, base, new = workspace.root, base_of(workspace), shipped_files(packaged_workspace().root)
    outcome = Upgrade(root, base.version, __version__)
    if base == Release.of(__version__, new):
        return outcome
    plan, findings = plan_upgrade(workspace, base, new)
    writing.refuse_links(plan)
    if findings:
        close(read_text(plan.model))  # the samples read only the spaces that they need
    with writing.trial(plan) as trial:
        values = {sample: (value_of(root, *sample), value_of(trial, *sample)) for sample in samples_of(root)}
    notes = tuple(dict.fromkeys([*findings, *_new_warnings(values, findings)]))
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
    for folder in (backup.parent, workspace.model_dir.parent):
        clear_abandoned(folder)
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
