"""Small array operations that numpy does not have in one call."""

from collections.abc import Iterable, Mapping, Sequence
from functools import reduce
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fairmark.kit.rules import Refusal
from fairmark.kit.spaces import heading
from fairmark.kit.uniform import Uniform, uniform

if TYPE_CHECKING:
    import pandas as pd

    from fairmark.inputs import Table

ROUNDING = 1e-9
"""The relative difference that identities put down to rounding."""

TOLERANCE = 1e-12
"""The relative size below which a single amount is taken to be nil."""


def ratio(top: ArrayLike, bottom: ArrayLike, otherwise: float = 0.0) -> NDArray[np.float64]:
    """One array over another, and `otherwise` where the second is nil."""
    top, bottom = np.asanyarray(top), np.asanyarray(bottom)
    if type(top) is Uniform and top.value == otherwise == 0 and type(nil := top * bottom) is Uniform and nil.value == 0:
        return uniform(np.float64(0), len(nil))
    if not (is_nil := bottom == 0).any():
        quotient: NDArray[np.float64] = np.asanyarray(top / bottom)
        return quotient
    if type(is_nil) is Uniform and top.shape == is_nil.shape:
        return uniform(np.float64(otherwise), len(is_nil))
    with np.errstate(divide="ignore", invalid="ignore"):  # dividing only where it is allowed takes much longer
        quotient = np.asarray(np.asarray(top) / np.asarray(bottom), dtype=float)
    np.putmask(
        quotient, is_nil if is_nil.shape == quotient.shape else np.broadcast_to(is_nil, quotient.shape), otherwise
    )
    return quotient


def agree(left: Iterable[Any], right: Iterable[Any], scale: ArrayLike = 0.0) -> NDArray[np.bool_]:
    """Where two lists of terms have the same sum, to rounding in the size of the terms and of `scale`."""
    gap: Any = 0.0
    size = np.abs(scale)
    for term in left:
        gap, size = gap + term, size + abs(term)
    for term in right:
        gap, size = gap - term, size + abs(term)
    return np.asarray(np.abs(gap) <= ROUNDING * size)


def least(vectors: Iterable[Any]) -> NDArray[Any]:
    """For each point, the least of several vectors."""
    return np.asarray(reduce(np.minimum, vectors))


def greatest(vectors: Iterable[Any]) -> NDArray[Any]:
    """For each point, the greatest of several vectors."""
    return np.asarray(reduce(np.maximum, vectors))


def product(vectors: Iterable[Any]) -> NDArray[Any]:
    """For each point, the product of several vectors."""
    return np.asarray(reduce(np.multiply, vectors))


def positions(labels: NDArray[Any], names: Sequence[Any] | NDArray[Any]) -> NDArray[np.int64]:
    """Where each label stands among distinct names, or -1."""
    import pandas as pd

    labels, known = np.asarray(labels), np.asarray(names)
    if labels.dtype.kind == known.dtype.kind == "U" and len(known):  # pandas would convert every label, twice
        order = np.argsort(known)
        found = order[np.minimum(np.searchsorted(known[order], labels), len(known) - 1)]
        return np.where(known[found] == labels, found, -1)
    return np.asarray(pd.Index(list(names)).get_indexer(pd.Index(labels)), dtype=np.int64)


class Lives(NamedTuple):
    """Distinct pairs of sex and age, and for each point the number of its pair."""

    female: NDArray[np.bool_]
    age: NDArray[np.int64]
    index: NDArray[np.int64]  # type: ignore[assignment]


def distinct_lives(sex: NDArray[Any], age: NDArray[np.int64]) -> Lives:
    """Number the distinct pairs of sex and age."""
    keys = 2 * age + (sex == "F")
    present = np.bincount(keys) > 0
    distinct = np.flatnonzero(present)
    return Lives(distinct % 2 == 1, distinct // 2, (np.cumsum(present) - 1)[keys])


def correlation_matrix(table: "Table", names: Sequence[str], key: str = "risk") -> NDArray[np.float64]:
    """The square matrix that a table holds for the names. One that no variables could have is refused."""
    rows = positions(np.array(names), table[key])
    if (rows < 0).any():
        raise Refusal(f"{table.file} has no row for {names[int(rows.argmin())]}. Give a row for each of {names}.")
    matrix = np.column_stack([table[name][rows] for name in names]).astype(float)
    wrong = np.abs(matrix - np.where(np.eye(len(names)), 1, matrix.T)) > ROUNDING
    if wrong.any():
        row, column = np.argwhere(wrong)[0]
        line = "" if table.lines is None else f", line {table.lines[rows[row]]}"
        remedy = "Put 1 on the diagonal." if row == column else f"Its mirror image is {matrix[column, row]:g}."
        raise Refusal(f"{table.file}{line}, {names[column]}: {matrix[row, column]:g} cannot be a correlation. {remedy}")
    if (least := np.linalg.eigvalsh(matrix)[0]) < -ROUNDING:
        raise Refusal(
            f"{table.file}: these correlations cannot all hold at once (the matrix is not positive semi-definite; "
            f"its least eigenvalue is {least:.3g}). Move them towards 0."
        )
    return matrix


def frame(columns: Mapping[str, Any], index_name: str, index: Iterable[Any]) -> "pd.DataFrame":
    """A DataFrame for the data viewer."""
    import pandas as pd

    named = {heading(name): values for name, values in columns.items()}
    return pd.DataFrame(named, index=pd.Index(list(index), name=index_name))


def smith_wilson_price(terms: ArrayLike, spots: ArrayLike, ufr: float, alpha: float, years: float) -> float:
    """One price on lifelib's Smith-Wilson curve."""
    from fairmark.inputs import smith_wilson_prices

    return float(smith_wilson_prices(np.asarray(terms), np.asarray(spots), ufr, alpha, np.array([years]))[0])
