from itertools import permutations

import numpy as np
import pytest

import biso_viz as bv


def test_row_sums_and_the_spectral_order_follow_their_definitions():
    Y = bv.simulate("rectangles", 12, 40).Y
    np.testing.assert_array_equal(bv.rank(Y, method="row-sums").order, np.argsort(Y.sum(axis=1)))
    top = np.linalg.svd(Y - Y.mean(axis=0))[0][:, 0]
    top *= np.sign(top @ Y.sum(axis=1))
    np.testing.assert_array_equal(bv.rank(Y, method="spectral").order, np.argsort(top))


def test_the_adjusted_mean_allows_for_easy_questions():
    Y = np.array([[0.1, 0.8], [0.2, 0.9], [0.3, 1.0], [np.nan, 0.7], [0.4, np.nan]]).repeat(9, 1)
    assert bv.rank(Y, method="row-sums").order.tolist() == [4, 0, 1, 2, 3]
    assert bv.rank(Y, method="adjusted-mean").order.tolist() == [3, 0, 1, 2, 4]


@pytest.mark.parametrize("seed", range(4))
def test_least_squares_is_the_best_of_all_orders(seed):
    Y = bv.simulate("cliff", 4, 10, 0.8, seed).Y

    def error(order):
        return ((bv.fit_bi_isotonic(Y[list(order)]) - Y[list(order)]) ** 2).sum()

    least = min(map(error, permutations(range(4))))
    assert error(bv.rank(Y, method="least-squares").order) == pytest.approx(least)


@pytest.mark.parametrize(
    ("method", "n"), [("least-squares", 8), ("pairwise", 201), ("blocks", 2001)]
)
def test_costly_methods_refuse_large_data(method, n):
    with pytest.raises(ValueError, match="at most"):
        bv.rank(bv.simulate("smooth", n, 4), method=method)


def test_blocks_see_a_local_difference_that_row_sums_miss():
    M = np.tile(np.r_[np.zeros(2000), np.ones(2000)], (8, 1))
    M[4:, 1996:2000] = 1
    problem = bv.simulate(M, zeta=0.1)
    blocks, rows = (bv.rank(problem, method=method) for method in ("blocks", "row-sums"))
    assert (blocks.certain.sum(), bv.loss(problem.M, blocks.order)) == (16, 0)
    assert not rows.certain.any()
