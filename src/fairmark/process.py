"""Whether this process is Fairmark's own, in which none of the user's Python runs beside it."""

_is_own = False


def own_process() -> None:
    """Say that this process is the command's or a worker's, and not the user's."""
    global _is_own
    _is_own = True


def is_own_process() -> bool:
    return _is_own
