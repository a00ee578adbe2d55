from itertools import combinations

import numpy as np
import pytest

import biso_viz as bv

M = np.array([[1.0, 1.0], [0.0, 0.0], [0.0, 1.0]])  # true order: 1, 2, 0


@pytest.mark.parametrize(
    ("order", "expected"),
    [([1, 2, 0], (0, 0, 0, 0)), ([2, 1, 0], (2, 1, 1, 1)), ([0, 1, 2], (4, 2, 2, 2))],
)
def test_by_hand(order, expected):
    assert tuple(bv.loss(M, order, k) for k in ("frobenius", "max", "error", "kendall")) == expected


@pytest.mark.parametrize("family", ["smooth", "rectangles", "cliff", "stairs", "staircases"])
def test_against_the_definitions_and_the_lemma_on_max_losses(family):
    for seed in range(25):
        M = bv.simulate(family, 9, 30, seed=seed).M
        order = np.random.default_rng(seed).permutation(9)
        wrong = [
            ((M[i] - M[j]) ** 2).sum() for i, j in combinations(order, 2) if (M[i] > M[j]).any()
        ]
        assert bv.loss(M, order, "kendall") == len(wrong)
        assert bv.loss(M, order, "error") == pytest.approx(max(wrong, default=0))
        assert bv.loss(M, order) == pytest.approx(((M[order] - np.sort(M, axis=0)) ** 2).sum())
        largest = bv.loss(M, order, "max")
        assert largest - 1e-12 <= bv.loss(M, order, "error") <= 4 * largest + 1e-12


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ((M, [0, 0, 1]), "order"),
        ((M, [0, 1]), "order"),
        ((M[0], [0]), "M"),
        ((M, [0, 1, 2], "l1"), "kind"),
    ],
)
def test_bad_arguments_are_named(arguments, named):
    with pytest.raises(ValueError, match=f"^{named} must"):
        bv.loss(*arguments)
