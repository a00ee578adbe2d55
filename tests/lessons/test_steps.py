from itertools import permutations

import numpy as np
import pytest

import biso_viz as bv
from biso_viz import lessons


def test_cusum_by_hand():
    np.testing.assert_allclose(lessons.cusum([0.2, 0.2, 0.6, 0.6], 2), [0.2, 0.3, 0.4, 0.4])


def test_a_random_order_costs_twice_the_spread():
    M = bv.simulate("smooth", 4, 8).M
    mean = np.mean([bv.loss(M, order) for order in permutations(range(4))])
    assert 2 * lessons.spread(M) == pytest.approx(mean)


def test_the_direction_is_the_top_singular_vector():
    Z = np.random.default_rng(0).normal(size=(5, 9))
    top = np.linalg.svd(Z - Z.mean(axis=0)).U[:, 0]
    assert abs(lessons.direction(Z) @ top) == pytest.approx(1)
    assert abs(lessons.direction(Z, Z) @ top) == pytest.approx(1)


def test_mean_losses_averages_over_the_seeds_and_names_the_preset():
    problems = [bv.simulate("cliff", 8, 64, seed=seed) for seed in range(3)]
    expected = np.mean([bv.loss(p.M, np.argsort(p.Y.sum(axis=1))) for p in problems])
    table = lessons.mean_losses("cliff", ["row-sums", "memory"], 3, n=8, d=64)
    assert table.loss["row-sums"] == pytest.approx(expected, rel=0.05)
    assert table.preset.tolist() == ["(baseline)", "practical, unrefined"]


def test_held_out_answers_do_not_leak_into_the_order():
    def agreement(family):
        responses = bv.Responses.from_array(bv.simulate(family, 60, 200, noise="bernoulli").Y)
        return lessons.held_out_agreement(responses, ["adjusted-mean"]).iloc[0, 0]

    assert abs(agreement("identical")) < 0.3 < 0.7 < agreement("smooth")


def test_the_splits_alone_tie_with_row_sums_where_nothing_splits():
    settings = {"zeta": 0.14, "draws": 1}
    assert len(bv.rank(bv.simulate("stairs", zeta=0.14), zeta=0.14).leaves) == 1
    alone = lessons.mean_losses("stairs", ["row-sums", "memory"], splits_only=True, **settings)
    ordered = lessons.mean_losses("stairs", ["memory"], **settings)
    assert alone.loss["row-sums"] == alone.loss["memory"] > ordered.loss["memory"]
    with pytest.raises(ValueError, match="drop either"):
        lessons.mean_losses("stairs", ["memory"], splits_only=True, refine=True)
