import numpy as np
import pytest

import biso_viz as bv
from biso_viz.experiments.truth import Truth


def test_losses_follow_the_orders():
    problem = bv.simulate("rectangles", 9, 40, seed=1)
    truth = Truth(bv.rank(problem), problem)
    rng = np.random.default_rng(0)
    orders = [rng.permutation(9), rng.permutation(9), problem.order]
    assert truth.losses(orders) == pytest.approx([bv.loss(problem.M, order) for order in orders])
    assert truth.row_sums_loss == bv.loss(problem.M, np.argsort(problem.Y.sum(axis=1)))


def test_row_sums_put_an_expert_with_no_answers_where_the_baseline_does():
    problem = bv.simulate([[0.1], [0.5], [0.9]], zeta=0)
    problem.Y[problem.order[1]] = np.nan
    baseline = bv.rank(problem, method="row-sums")
    assert Truth(baseline, problem).row_sums_loss == bv.loss(problem.M, baseline.order) == 0


def test_an_expert_is_misplaced_only_outside_every_rightful_place():
    problem = bv.simulate([[0.1], [0.5], [0.5], [0.9]])
    truth = Truth(bv.rank(problem), problem)
    worst, twin, other_twin, best = problem.order

    def misplaced(*groups):
        return set(truth.misplaced(map(np.array, groups)))

    assert misplaced([best, twin, worst, other_twin]) == set()
    assert misplaced([worst], [other_twin], [twin], [best]) == set()
    assert misplaced([worst, best], [twin, other_twin]) == {best}


def test_the_noiseless_curves_are_binned_as_the_data_were():
    problem = bv.simulate("cliff", 4, 64, 0.0, lam=15)
    ranking = bv.rank(problem, preset="paper", zeta=0, rounds=1)
    assert ranking.trace.reduction.bin_width == 3
    expected = problem.M[:, :63].reshape(4, 21, 3).mean(axis=2)
    np.testing.assert_allclose(Truth(ranking, problem).curves, expected)


def test_another_problem_is_refused():
    with pytest.raises(ValueError, match="the problem that was ranked"):
        Truth(bv.rank(bv.simulate(n=4, d=8)), bv.simulate(n=5, d=8))
