"""TreeSort: the shape of the tree, its samples and its final order."""

import numpy as np
import pytest

import biso_viz as bv
from tests.algorithm.runs import copies, paper, tiers

LADDER = np.c_[np.arange(8) / 8]


@pytest.mark.parametrize("method", ["memory", "oblivious", "no-pca"])
def test_eight_distinct_experts_come_apart_in_three_depths(method):
    ranking = paper(copies(LADDER), 0.001, method=method)
    assert [(n.depth, n.kind, n.experts.tolist()) for n in ranking.tree.nodes[1:]] == [
        (1, "O", [0, 1, 2]),
        (1, "P", [3]),
        (1, "I", [4, 5, 6, 7]),
        (2, "P", [0]),
        (2, "I", [1, 2]),
        (2, "O", [4]),
        (2, "P", [5]),
        (2, "I", [6, 7]),
        (3, "P", [1]),
        (3, "I", [2]),
        (3, "P", [6]),
        (3, "I", [7]),
    ]
    assert ranking.order.tolist() == list(range(8))


@pytest.mark.parametrize(
    ("telling", "leaves"),
    [
        ([0, 2, 3, 4, 5, 6, 8], [[0, 1, 2, 3, 4, 5, 6, 7]]),
        ([7], [[0, 1, 2], [3], [4, 5, 6, 7]]),
        ([13, 25], [[0, 1, 2, 3, 4, 5, 6, 7]]),  # a P leaf is never split again
        ([1, 19], [[0], [1, 2], [3], [4], [5], [6, 7]]),
        ([7, 13, 31], [[i] for i in range(8)]),
    ],
)
def test_each_round_of_each_depth_has_its_own_six_samples(telling, leaves):
    Y = np.full((36, 8, 1), 0.5)
    Y[telling] = LADDER
    assert tiers(paper(Y, 0.001, rounds=2, method="no-pca")) == leaves


@pytest.mark.parametrize(("n", "rounds", "needed"), [(2, 1, 6), (4, 3, 36), (5, 2, 36)])
def test_too_few_samples_is_an_error_that_says_how_many(n, rounds, needed):
    assert bv.samples_needed(n, rounds) == needed
    with pytest.raises(ValueError, match=f"needs {needed} "):
        paper(np.zeros((needed - 1, n, 3)), 0.1, rounds)


def test_one_expert_is_one_leaf():
    assert paper(np.zeros((1, 3)), 0.1).leaves == [[0]]


def test_the_order_inside_a_leaf_is_a_seeded_shuffle():
    orders = [paper(copies(LADDER), 1, seed=seed).order.tolist() for seed in (0, 0, 1, 2)]
    assert orders[0] == orders[1]
    assert len(set(map(tuple, orders))) == 3
    assert all(sorted(order) == list(range(8)) for order in orders)
