"""Merging formulas cell by cell.

One rule places every edit: each product or book that used the user's formula still does, and no other does. So a cell
is followed by asking where each of them takes it from now, and no list of moves is kept.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache
from itertools import count
from pathlib import Path

from fairmark.engine.model_text import ROOT, ModelText
from fairmark.upgrading.findings import Kind
from fairmark.upgrading.layout import Layout
from fairmark.upgrading.rewriting import calling, renamed
from fairmark.upgrading.spaces import Member, Model, alike, file_of, reached, short

STRESSED = {"mort_rate": "death_prob", "lapse_rate": "lapse_prob"}
"""A change of meaning, which no text shows. These rates held the stress until the cells beside them took it over."""
TEMPLATE = Path(__file__).resolve().parents[1] / "scaffold" / "template" / "flat" / "space.txt"


@dataclass(frozen=True)
class Edit:
    """A member that a product takes from its user. `was` and `now` are what it would have had then and would now."""

    origin: str
    member: Member
    was: Member | None = None
    now: Member | None = None
    notes: tuple[str, ...] = field(default=(), compare=False)


@cache
def _template() -> dict[str, Member]:
    """The cells that the first release's `fairmark new` wrote, for which the shared spaces still make room."""
    text = ModelText({ROOT: b'_spaces = ["New"]', file_of("New"): TEMPLATE.read_bytes()})
    return Model.of(text).spaces["New"].members


class Merge(Layout):
    """The merged model, and for each space in use the edits that it has."""

    def __init__(self, base: Model, mine: Model, new: Model, named: Iterable[str]) -> None:
        super().__init__(base, mine, new)
        tops = {*mine.leaves(), *base.leaves(), *named} & mine.spaces.keys() & self.homes.keys()
        self.tops = sorted(tops, key=lambda top: (len(self.merged.lineage(self.homes[top])), top))
        """The products, books and other spaces that are used as they stand, each after those that it inherits from."""
        for name, users in self._deleted().items():
            self._delete(name, users)
        self.shipped = {top: self._shipped(top) for top in self.tops}
        self.edits = {top: self._edits(top) for top in self.tops}
        self._placed: set[tuple[str, str]] = set()
        self._place_all()
        self._report_overridden()

    def _is_own(self, home: str) -> bool:
        return home not in self.new.spaces

    def _shipped(self, top: str) -> dict[str, Member]:
        """What a space would have now, but for its user's cells."""
        lineage = [each for each in reversed(self.merged.lineage(self.homes[top])) if not self._is_own(each)]
        return {name: member for each in lineage for name, member in self.merged.spaces[each].members.items()}

    def original(self, top: str) -> dict[str, Member]:
        """What a space had, but for its user's cells."""
        if top in self.base.spaces:
            return self.base.members(top)
        lineage = [each for each in reversed(self.mine.lineage(top)) if each in self.base.spaces]
        return {name: member for each in lineage for name, member in self.base.spaces[each].members.items()}

    def _deleted(self) -> dict[str, list[str]]:
        users = defaultdict(list)
        for top in self.tops:
            for name in sorted(self.original(top).keys() - self.mine.owners(top).keys()):
                users[name].append(top)
        return users

    def _delete(self, name: str, users: list[str]) -> None:
        """A deleted cell stays deleted, unless a shipped formula calls it or another product has it too."""
        for home in sorted({owner for top in users if (owner := self.merged.owner(self.homes[top], name))}):
            having = [top for top in self.tops if self.merged.owner(self.homes[top], name) == home]
            item = f"{short(home)}.{name}"
            if not set(having) <= set(users) or any(self._calls(top, name) for top in having):
                self.note(Kind.REVIEW, item, "You had deleted this. It is back, because other formulas now rest on it.")
            else:
                del self.merged.spaces[home].members[name]
                self.note(Kind.KEPT, item, "You had deleted this, and it stays deleted.")

    def _calls(self, top: str, name: str) -> bool:
        """Whether a shipped formula that the user has not replaced mentions a name."""
        mine, original = self.mine.members(top), self.original(top)
        return any(
            name in member.mentions and other != name and alike(mine.get(other), original.get(other))
            for other, member in self._shipped(top).items()
        )

    def _copied(self, top: str) -> dict[str, Member]:
        """The cells of a shipped product that the user copied with its list of bases. The copy now stands on it."""
        gained = {*self.merged.spaces[self.homes[top]].bases} & {*self.base.leaves()} - {*self.mine.lineage(top)}
        return {name: member for each in sorted(gained) for name, member in self.base.spaces[each].members.items()}

    def _edits(self, top: str) -> dict[str, Edit]:
        original, shipped, edits = self.original(top), self.shipped[top], {}
        copied = self._copied(top)
        original |= copied
        for name, origin in self.mine.owners(top).items():
            member, was, now = self.mine.spaces[origin].members[name], original.get(name), shipped.get(name)
            if origin == top and alike(member, copied.get(name)):
                del self.merged.spaces[self.homes[top]].members[name]
                continue
            given = self.base.spaces[origin].members.get(name) if origin in self.base.spaces else None
            if given and alike(member, was):
                if member != given:
                    self._keep_wording(top, origin, member, given)
                continue
            member = self.followed(member)
            if given and alike(member, given) and origin in self.homes:  # chosen by deleting an override, or by bases
                member = self.merged.spaces[self.homes[origin]].members.get(name, member)
            if origin in self.own or not alike(member, now):
                edits[name] = Edit(origin, member, was, now)
        return self._restress(top, self._bring_callees(top, self._rename_clashes(top, edits)))

    def _keep_wording(self, top: str, origin: str, member: Member, given: Member) -> None:
        """An edit to a docstring or a comment does not hold back a correction."""
        item, now = f"{short(origin)}.{member.name}", self.shipped[top].get(member.name)
        home = self.merged.owner(self.homes[top], member.name)
        if home and not self._is_own(home) and alike(member, now):
            self.merged.spaces[home].members[member.name] = member
            self.note(Kind.KEPT, item, "Your wording of it.")
        elif member.doc != given.doc or member.source.count("#") != given.source.count("#"):
            message = "You had changed only its wording, so it takes the new formula. Your text is in the backup."
            self.note(Kind.REVIEW, item, message)

    def is_from_template(self, top: str, edit: Edit, unedited: bool = False) -> bool:
        """Whether a cell is one that the first release's `fairmark new` wrote."""
        written = _template().get(edit.member.name)
        if written is None or edit.origin not in self.own or "death_prob" in self.shipped[top]:
            return False
        return not unedited or alike(edit.member, written)

    def _rename_clashes(self, top: str, edits: dict[str, Edit]) -> dict[str, Edit]:
        """A user's own cell must not stand in for a new one that happens to have its name."""
        names = {}
        for name, edit in edits.items():
            is_clash = edit.was is None and edit.now is not None and not alike(edit.member, edit.now)
            if is_clash and not self.is_from_template(top, edit):
                free = (name + "_own" * number for number in count(1))
                names[name] = next(each for each in free if each not in edits and each not in self.shipped[top])
        found = {}
        for name, edit in edits.items():
            member = calling(edit.member, names)
            if name in names:
                if edit.origin in self.own:
                    self.merged.spaces[self.homes[edit.origin]].members.pop(name, None)
                note = f"Fairmark now has a cell {name}, so yours is called {names[name]}, in your other formulas too."
                found[names[name]] = Edit(edit.origin, renamed(member, names[name]), notes=(note,))
            else:
                found[name] = Edit(edit.origin, member, edit.was, edit.now)
        return found

    def _bring_callees(self, top: str, edits: dict[str, Edit]) -> dict[str, Edit]:
        """Keep the cells that are no longer shipped and that the user's formulas need. An own product keeps all."""
        old, owners = self.mine.members(top), self.mine.owners(top)
        lost = {name: old[name] for name in old.keys() & self.original(top).keys() - {*edits, *self.shipped[top]}}
        wanted = reached(lost | {name: edit.member for name, edit in edits.items()}, edits)
        for name in sorted(lost if top in self.own else wanted & lost.keys()):
            note = "Fairmark no longer ships this for your formulas to call, so they keep the old one."
            edits[name] = Edit(owners[name], self.followed(lost[name]), notes=(note,))
        return edits

    def _restress(self, top: str, edits: dict[str, Edit]) -> dict[str, Edit]:
        """Have the user's formulas go on reading the stressed rates, unless they are what those rates are made from."""
        shipped, original = self.shipped[top], self.original(top)
        names = {old: new for old, new in STRESSED.items() if old in original and new in shipped.keys() - original}
        names = {old: new for old, new in names.items() if original[old].source.startswith(f"def {old}(t: int)")}
        members = shipped | {name: edit.member for name, edit in edits.items()}
        for old, new in names.items():
            upstream = reached(members, [new])
            for name, edit in edits.items():
                if name not in upstream and (member := calling(edit.member, {old: new})) != edit.member:
                    note = f"It now reads {new} in place of {old}, which no stress moves any more."
                    edits[name] = Edit(edit.origin, member, edit.was, edit.now, (*edit.notes, note))
        return edits

    def _would_apply(self, home: str, top: str, name: str) -> bool:
        """Whether a space in use would take a member from `home`, were it put there."""
        lineage, owner = self.merged.lineage(self.homes[top]), self.merged.owner(self.homes[top], name)
        return home in lineage and (owner is None or lineage.index(home) <= lineage.index(owner))

    def _place_for(self, top: str, origin: str, name: str, users: list[str]) -> str | None:
        """The space to which a cell has moved, or else its own. Neither will do if other products would be changed."""
        home, moved = self.homes.get(origin), self.merged.owner(self.homes[top], name)
        shared_by = [other for other in self.tops if moved in self.merged.lineage(self.homes[other])]
        follows = origin in self.base.spaces and name in self.base.spaces[origin].members
        follows = follows and all(origin in self.mine.lineage(other) for other in shared_by)
        others = [other for other in self.tops if other not in users and name not in self.edits[other]]
        for place in filter(None, [moved, home] if follows else [home]):
            is_free = (place, name) not in self._placed and self._would_apply(place, top, name)
            if is_free and not any(self._would_apply(place, other, name) for other in others):
                return place
        return None

    def _place_all(self) -> None:
        users: dict[tuple[str, Member], list[str]] = defaultdict(list)
        for top, edits in self.edits.items():
            for edit in edits.values():
                users[edit.origin, edit.member].append(top)
        for (origin, member), tops in sorted(users.items(), key=lambda pair: len(pair[1])):
            for place in {self._place_for(top, origin, member.name, tops) for top in tops}:
                if place:
                    self.merged.spaces[place].members[member.name] = member
                    self._placed.add((place, member.name))
        # What no shared space can hold goes in the product, as does the shipped formula of one that would inherit it.
        names = list(dict.fromkeys(member.name for _, member in users))
        for top in self.tops:
            home = self.homes[top]
            for name in names:
                wanted = self.edits[top][name].member if name in self.edits[top] else self.shipped[top].get(name)
                owner = self.merged.owner(home, name)
                if wanted and not (owner and alike(self.merged.spaces[owner].members[name], wanted)):
                    self.merged.spaces[home].members[name] = wanted

    def _report_overridden(self) -> None:
        """An edit that every product overrode had no effect, and must not gain one."""
        used = {pair for top in self.tops for pair in self.mine.owners(top).items()}
        for folder in (folder for folder in self.mine.spaces if folder and folder not in self.own):
            for name, member in self.mine.spaces[folder].members.items():
                if (name, folder) not in used and not alike(member, self.base.spaces[folder].members.get(name)):
                    message = "Every product already overrode this, so it had no effect. It is now only in the backup."
                    self.note(Kind.UNREAD, f"{short(folder)}.{name}", message, member.text())

    def text(self, mine: ModelText, new: ModelText) -> ModelText:
        """The merged model's files. One that holds nothing of the user's is as shipped, byte for byte."""
        files = dict(new.files)
        for name, content in mine.files.items():
            folder = max((each for each in self.mine.spaces if f"/{name}".startswith(f"/{each}/")), key=len, default="")
            if name != file_of(folder):
                inner = f"{self.homes.get(folder, '')}/{name.removeprefix(folder).lstrip('/')}"
                files.setdefault(inner.lstrip("/"), content)
        for folder, space in self.merged.spaces.items():
            children = self.merged.children(folder)
            if space != self.new.spaces.get(folder) or children != self.new.children(folder):
                files[file_of(folder)] = space.text(folder, children)
        return ModelText(files)
