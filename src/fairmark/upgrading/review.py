"""Judging each of the user's formulas in the merged model, from the text alone."""

import ast
import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field

from fairmark.inputs.formats.faults import listed
from fairmark.upgrading.findings import Finding, Kind
from fairmark.upgrading.formulas import Edit, Merge
from fairmark.upgrading.rewriting import marked
from fairmark.upgrading.spaces import Member, alike, reached, short

RETIRED = "Retired"
"""Starts the name of each space whose cells are kept only for programs that call them."""


@dataclass
class _Verdict:
    """What is known of one formula in one place, from all the products that use it."""

    edit: Edit
    users: list[str] = field(default_factory=list)
    unread: dict[str, list[str]] = field(default_factory=dict)
    doubts: list[str] = field(default_factory=list)


def _is_conflict(edit: Edit) -> bool:
    return bool(edit.was and edit.now) and not alike(edit.was, edit.now) and not alike(edit.member, edit.now)


def _arguments(member: Member) -> ast.arguments | None:
    first = member.tree.body[0]
    formula = first.value if isinstance(first, ast.Assign) else first
    return formula.args if isinstance(formula, ast.FunctionDef | ast.Lambda) else None


def _changed_calls(member: Member, before: Mapping[str, Member], after: Mapping[str, Member]) -> Iterator[str]:
    """A doubt for each cell that a formula calls and that no longer takes what it took."""
    for name in sorted(member.mentions & before.keys() & after.keys() - member.strings):
        old, new = _arguments(before[name]), _arguments(after[name])
        if old and new:
            took, takes = [arg.arg for arg in old.args], [arg.arg for arg in new.args]
            if takes[: len(took)] != took or len(takes) - len(new.defaults) > len(took) - len(old.defaults):
                yield f"It calls {name}({', '.join(took)}), which is now {name}({', '.join(takes)})."


def _hinted(member: Member | None) -> list[str]:
    """The cells that a docstring says to edit instead."""
    found = re.search(r"Edit (\w+(?:(?:, | or )\w+)*) instead", " ".join(member.doc.split()) if member else "")
    return re.split(", | or ", found[1]) if found else []


def _instead(
    name: str, original: Mapping[str, Member], shipped: Mapping[str, Member], live: Collection[str]
) -> list[str]:
    """The cells to edit in place of one that is not read: those that it names, or the nearest that used to read it."""
    if hinted := _hinted(shipped.get(name)):
        return hinted
    seen, readers, found = {name}, [name], list[str]()
    while readers:
        readers = [each for each, member in original.items() if each not in seen and member.mentions & {*readers}]
        seen |= {*readers}
        for each in readers:
            found += [each] if each in live else _hinted(shipped.get(each))
        readers = [each for each in readers if each not in live and not _hinted(shipped.get(each))]
    if "survival_rate" in found:  # a run refuses an edit to that, and asks for one to the rates
        return ["lapse_rate" if "lapse" in name else "mort_rate"]
    return [each for each in dict.fromkeys(found) if not each.startswith("check_")]


def _judge(merge: Merge, top: str, new_inputs: Collection[str], verdicts: dict[tuple[str, str], _Verdict]) -> None:
    home, edits, original = merge.homes[top], merge.edits[top], merge.original(top)
    members, owners, before = merge.merged.members(home), merge.merged.owners(home), merge.mine.members(top)
    shipped_in = {
        name: each
        for each in reversed(merge.merged.lineage(home))
        if each in merge.new.spaces
        for name in merge.new.spaces[each].members
    }
    retired = {name for name, each in shipped_in.items() if short(each).startswith(RETIRED)}
    called = {each for name, member in before.items() for each in member.mentions if each != name}
    live = reached(members, members.keys() - retired - called)  # what no formula called is read by the run itself
    for name, edit in edits.items():
        if name not in owners or merge.is_from_template(top, edit, unedited=True):
            continue
        verdict = verdicts.setdefault((owners[name], name), _Verdict(edit))
        verdict.users.append(short(home))
        verdict.edit = edit if _is_conflict(edit) and not _is_conflict(verdict.edit) else verdict.edit
        if name not in live and edit.member.is_cell:
            verdict.unread[short(home)] = _instead(name, original, merge.shipped[top], live - retired)
        verdict.doubts += _changed_calls(edit.member, before, members)
        if old := sorted(edit.member.names & retired - {name}):
            verdict.doubts.append(f"It reads {listed(old)}, which the shipped results no longer use.")
        if shared := sorted(edit.member.strings & {*new_inputs}):
            verdict.doubts.append(
                f"It reads your input {listed(shared)}. Fairmark now has one of that name, so it may be counted twice."
            )


def review(merge: Merge, new_inputs: Mapping[str, Collection[str]], version: str) -> list[Finding]:
    """A finding for each of the user's formulas. Those in doubt are marked in the merged model.

    `new_inputs` are the parameters and columns that the user added, and that Fairmark has since added too, by space.
    """
    verdicts: dict[tuple[str, str], _Verdict] = {}
    for top in (top for top in merge.tops if merge.edits[top]):
        _judge(merge, top, new_inputs.get(top, ()), verdicts)
    findings = []
    for (home, name), verdict in verdicts.items():
        edit, item = verdict.edit, f"{short(home)}.{name}"
        moved = [f"It was in {short(edit.origin)}."] * (
            short(edit.origin) != short(home) and edit.origin not in merge.own
        )
        doubts, is_conflict = list(dict.fromkeys(verdict.doubts)), _is_conflict(edit)
        texts = [member.text(home) if member else "" for member in (edit.member, edit.now, edit.was)]
        if verdict.unread:
            cells = list(dict.fromkeys(cell for each in verdict.unread.values() for cell in each))
            advice = f"Edit {' or '.join(cells)} instead." if cells else "Call it from a cell that is read."
            message = f"No result of {listed(list(verdict.unread))} reads it now, so your edit has no effect there."
            shown = texts if is_conflict else texts[:1]
            findings.append(Finding(Kind.UNREAD, item, " ".join([*moved, message, advice]), *shown))
        if len(verdict.unread) == len(verdict.users):
            continue
        message = " ".join([*moved, *edit.notes, *doubts])
        if is_conflict:
            findings.append(Finding(Kind.CONFLICT, item, message, *texts))
        elif doubts or edit.notes or edit.origin not in merge.own:
            findings.append(Finding(Kind.REVIEW if doubts or edit.notes else Kind.KEPT, item, message))
        if is_conflict or doubts:
            reason = "Fairmark's formula has changed since" if is_conflict else "what this reads has changed since"
            members = merge.merged.spaces[home].members
            members[name] = marked(members[name], f"{reason} {version}. Delete this line once you have checked yours.")
    return findings
