"""What an upgrade tells its user."""

from dataclasses import dataclass
from enum import Enum


class Kind(Enum):
    """The kinds of finding in the order of the report, each with its heading."""

    UNREAD = "Your edits that nothing reads any more"
    CONFLICT = "Changed by both you and Fairmark, where yours was kept"
    REVIEW = "Other things to check"
    KEPT = "Kept as you had them"


@dataclass(frozen=True)
class Finding:
    """One cell, row or file. Where both sides changed it, it holds both, and the original from which they came."""

    kind: Kind
    item: str
    message: str = ""
    yours: str = ""
    shipped: str = ""
    original: str = ""
