"""How a formula objects to its inputs."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Rule:
    """What a `require_` or `warn_` cell returns: where the rule holds, and what to say where it does not.

    `holds` has one entry for each point, or is a single truth about the whole run. With a `column`, the message
    follows that column's value. With `choices`, it ends with the nearest of them.
    """

    holds: NDArray[np.bool_] | np.bool_ | bool
    message: str
    column: str = ""
    choices: Sequence[str] = ()


class Refusal(Exception):
    """Raised by a formula when the inputs have no answer. The user sees it as bad input, not as a broken formula."""

    def __init__(self, message: str, rows: Sequence[int] = ()) -> None:
        super().__init__(message)
        self.rows = rows


def refuse(where: NDArray[np.bool_], message: str) -> None:
    """Refuse the points marked, if there are any."""
    if where.any():
        raise Refusal(message, np.flatnonzero(where).tolist())
