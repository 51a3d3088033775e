"""The kit's quicker ways to a product, a ratio or a position give what the plain expression gives."""

import numpy as np
import pytest

from fairmark import kit

RANDOM = np.random.default_rng(1)
PRICES = np.cumprod(RANDOM.uniform(0.9, 1.01, 7))
LEADS = abs(np.arange(6) - np.arange(6)[:, None])
FORWARD = np.triu(PRICES[:6] / PRICES[:6, None])
MATRICES = {
    "forward prices": FORWARD,
    "a step later": np.triu(PRICES[1:] / PRICES[:6, None]),
    "unchanged spot": np.triu(PRICES[LEADS]),
    "nil diagonal": FORWARD * (1.01**LEADS - 1),
    "nearly forward": FORWARD * (1 + 1e-10 * (LEADS == 2)),
    "full": PRICES[:6] / PRICES[:6, None],
}


@pytest.mark.parametrize("matrix", MATRICES.values(), ids=MATRICES)
def test_a_weighted_product(matrix):
    vectors, weights = list(RANDOM.uniform(1, 2, (6, 5))), RANDOM.uniform(0.1, 1, (6, 5))
    vectors[1], vectors[3], vectors[5] = np.zeros(5), np.arange(5) == 2, np.zeros(5)
    expected = matrix @ (np.array(vectors) * weights) / weights
    np.testing.assert_allclose(kit.weighted_product(matrix, vectors, weights), expected, rtol=1e-13)
    vectors[5] = np.array([np.nan, 0, 0, 0, 0])
    assert np.isnan(kit.weighted_product(matrix, vectors, weights)[0]).tolist() == [True, False, False, False, False]


def test_a_quadratic_form():
    matrix, vectors = RANDOM.random((4, 4)) * (LEADS[:4, :4] != 2), RANDOM.random((4, 5))
    expected = np.einsum("ap,ab,bp->p", vectors, matrix, vectors)
    np.testing.assert_allclose(kit.quadratic_form(matrix, list(vectors)), expected, rtol=1e-14)


def test_a_ratio_with_nil_below_in_any_layout():
    top = np.arange(6).reshape(3, 2).T
    assert kit.ratio(top, [2, 0, 4], -1).tolist() == [[0, -1, 1], [0.5, -1, 1.25]]
    assert kit.ratio(6, top, -1).tolist() == [[-1, 3, 1.5], [6, 2, 1.2]]
    assert kit.ratio(1, 0, -1) == -1


def test_the_positions_of_text():
    labels = np.array(["b", "", "zz", "a", "ab", "c"])
    assert kit.positions(labels, ("c", "a", "b")).tolist() == [2, -1, -1, 1, -1, 0]
    assert kit.positions(labels, ()).tolist() == [-1] * 6
