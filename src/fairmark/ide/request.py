"""What the IDE is asked to open, in a form that passes from one process to the next."""

import json
from dataclasses import asdict, dataclass, field
from typing import Any


@dataclass(frozen=True)
class Request:
    """Paths are relative to the folder in which the command was given. `options` go to `make_job`."""

    workspace: str
    product: str | None = None
    points: str | None = None
    options: dict[str, Any] = field(default_factory=dict)
    point_ids: list[str] = field(default_factory=list)
    limit: int | None = None

    def to_json(self) -> str:
        return json.dumps(asdict(self))

    @classmethod
    def from_json(cls, text: str) -> "Request":
        return cls(**json.loads(text))
