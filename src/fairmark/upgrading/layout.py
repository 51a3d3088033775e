"""The new model's spaces, with the user's own spaces, bases and settings among them. Cells are placed afterwards."""

from dataclasses import replace
from itertools import count

from fairmark.upgrading.findings import Finding, Kind
from fairmark.upgrading.spaces import DOC, Member, Model, alike, short


class Layout:
    """`base` is what the user was given, `mine` what they made of it, and `new` what is shipped now."""

    def __init__(self, base: Model, mine: Model, new: Model) -> None:
        self.base, self.mine, self.new = base, mine, new
        self.merged = Model({folder: space.copy() for folder, space in new.spaces.items()})
        self.findings: list[Finding] = []
        self.own = [folder for folder in mine.spaces if folder not in base.spaces]
        self.homes = {folder: home for folder in base.spaces if (home := self._home(folder)) is not None}
        """The folder in the merged model of each of the user's spaces."""
        for folder in self.own:
            self._add(folder)
        for folder in self.own:
            space = self.merged.spaces[self.homes[folder]]
            space.members = {name: self.followed(member) for name, member in space.members.items()}
        for folder in (folder for folder in self.homes if folder in mine.spaces and folder in base.spaces):
            self._merge_bases(folder)
            self._merge_settings(folder)
        for folder in sorted(self.own, key=lambda folder: len(mine.lineage(folder))):
            self._rebase(folder)
        if gone := [short(folder) for folder in base.spaces if folder not in mine.spaces and folder in self.homes]:
            self.note(Kind.REVIEW, ", ".join(gone), "You had deleted these spaces. They are back, as shipped.")

    def note(self, kind: Kind, item: str, *texts: str) -> None:
        if (finding := Finding(kind, item, *texts)) not in self.findings:
            self.findings.append(finding)

    def _home(self, folder: str) -> str | None:
        """Where a shipped space is now: in its place, where the model's reference of that name leads, or by name."""
        if folder in self.new.spaces:
            return folder
        alias = self.new.spaces[""].members.get(short(folder))
        if alias and alias.target in self.new.spaces:
            return alias.target
        return next((each for each in self.new.spaces if short(each) == short(folder)), None)

    def _add(self, folder: str) -> None:
        parent, _, name = folder.rpartition("/")
        parent = self.homes.get(parent, "")
        taken = {each.lower() for each in (*self.merged.children(parent), *self.merged.spaces[parent].members)}
        others = {short(each).lower() for each in self.own if each != folder}
        names = (name + "Own" * number for number in count())
        free = next(
            each for each in names if each.lower() not in taken and (each == name or each.lower() not in others)
        )
        self.homes[folder] = f"{parent}/{free}".lstrip("/")
        self.merged.spaces[self.homes[folder]] = replace(self.mine.spaces[folder].copy(), bases=[])
        if free == name:
            self.note(Kind.KEPT, name, "Your own space.")
        else:
            message = f"Fairmark now has a space of this name, so yours is called {free}. Use that in your programs."
            self.note(Kind.REVIEW, name, message)

    def followed(self, member: Member) -> Member:
        """A reference to a space or a cell, made to lead to where that is now."""
        if member.target is None or member.target in self.homes:
            return replace(member, target=self.homes[member.target]) if member.target else member
        space, _, name = member.target.rpartition("/")
        return replace(member, target=f"{self.homes.get(space, space)}/{name}")

    def _rebase(self, folder: str) -> None:
        """A base that has become part of another is dropped, as is one that those which replace it never had."""
        listed = self.mine.spaces[folder].bases
        bases = list(dict.fromkeys(self.homes[base] for base in listed if base in self.homes))
        for whole in [each for each in bases if each in self.base.spaces and each not in listed]:
            parts = {self.homes.get(part) for part in self.base.lineage(whole)[1:]} - {whole}
            bases = [base for base in bases if base not in parts]
        within = {part for base in bases for part in self.merged.lineage(base)[1:]}
        self.merged.rebase(self.homes[folder], [base for base in bases if base not in within])

    def _merge_bases(self, folder: str) -> None:
        before, after = self.base.spaces[folder].bases, self.mine.spaces[folder].bases
        if before == after:
            return
        home = self.homes[folder]
        removed = {self.homes.get(base) for base in before if base not in after}
        bases = [base for base in self.merged.spaces[home].bases if base not in removed]
        added = [self.homes[base] for base in after if base not in before and base in self.homes]
        added = [base for base in added if base not in self.merged.lineage(home)]
        last = [base for base in added if len(after) > 1 and base == self.homes.get(after[-1])]
        self.merged.rebase(home, [*(base for base in added if base not in last), *bases, *last])
        self.note(
            Kind.REVIEW,
            f"{short(folder)}._bases",
            f"You had changed its bases. Those of {short(home)} are now: "
            f"{', '.join(map(short, self.merged.spaces[home].bases))}. The cells that you chose still apply.",
        )

    def _merge_settings(self, folder: str) -> None:
        """The settings of a space, and for the model itself also its references."""
        base, mine, home = self.base.spaces[folder], self.mine.spaces[folder], self.homes[folder]
        space = self.merged.spaces[home]
        groups = [(base.settings, mine.settings, space.settings)]
        for before, after, now in groups if folder else [*groups, (base.members, mine.members, space.members)]:
            for name, member in after.items():
                was, shipped, item = before.get(name), now.get(name), f"{short(folder) or 'model'}.{name}"
                if name == "_name" or alike(member, was) or alike(member := self.followed(member), shipped):
                    continue
                if name == DOC and short(home) != short(folder):
                    self.note(Kind.REVIEW, item, f"This space is now part of {short(home)}, which has its own text.")
                    continue
                now[name] = member
                if shipped is None or alike(was, shipped):
                    self.note(Kind.KEPT, item)
                else:
                    self.note(Kind.CONFLICT, item, "", member.text(), shipped.text(), was.text() if was else "")
