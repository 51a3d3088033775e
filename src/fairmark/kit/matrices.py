"""Products of a small matrix with a list of vectors, each of which has an entry for every point."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairmark.kit.uniform import Uniform

_LAST_DIGITS = 1e-14


def quadratic_form(matrix: NDArray[Any], vectors: Sequence[Any]) -> Any:
    """For each point, the sum over every pair of vectors of their product times their entry in the matrix."""
    terms = []
    for row, vector in enumerate(vectors):
        partners = vector * matrix[row, row]
        for column in range(row + 1, len(vectors)):
            if weight := matrix[row, column] + matrix[column, row]:
                partners = partners + vectors[column] * weight
        terms.append(vector * partners)
    return sum(terms[1:], terms[0])


def _factors(matrix: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]] | None:
    """A factor for each row and each column, if the matrix is their products from its diagonal on, and nil below."""
    if not matrix[0].all():
        return None
    by_row = matrix.diagonal() / matrix[0]
    is_product = abs(np.triu(np.outer(by_row, matrix[0])) - matrix) <= _LAST_DIGITS * abs(matrix)
    return (by_row, matrix[0]) if is_product.all() else None


def weighted_product(matrix: NDArray[Any], vectors: Sequence[Any], weights: NDArray[Any]) -> NDArray[np.float64]:
    """A square matrix times the vectors, each multiplied by its row of weights. Each result is divided by its own."""
    if any(type(each) not in (np.ndarray, Uniform) for each in (matrix, weights, *vectors)):  # as for a workbook
        return np.asarray(matrix @ (np.array(vectors) * weights) / weights)
    result = np.empty(weights.shape)
    if factors := _factors(matrix):  # the product is then a running total
        total = np.zeros(weights.shape[1])
        for row in reversed(range(len(matrix))):
            total += vectors[row] * factors[1][row] * weights[row]
            np.divide(total * factors[0][row], weights[row], out=result[row])
        return result
    held = [row for row, vector in enumerate(vectors) if vector.any()]
    weighted = np.empty((len(held), weights.shape[1]))
    for place, row in enumerate(held):
        np.multiply(vectors[row], weights[row], out=weighted[place])
    reached = np.flatnonzero(matrix[:, held].any(axis=1)).max(initial=-1) + 1  # no amount is due after that date
    np.matmul(matrix[:reached, held], weighted, out=result[:reached])
    result[:reached] /= weights[:reached]
    result[reached:] = 0
    return result
