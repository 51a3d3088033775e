"""The heading of every manifest: the format of its folder, its kind and the versions that wrote it."""

from typing import Any

from fairmark.version import __version__

FORMAT_VERSION = 1


def new_manifest(kind: str, **entries: Any) -> dict[str, Any]:
    """A manifest for a folder of one kind, such as run or demo."""
    versions = {"fairmark": __version__} | entries.pop("versions", {})
    return {"format_version": FORMAT_VERSION, "kind": kind, "versions": versions, **entries}
