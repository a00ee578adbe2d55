import numpy as np
import pytest

import biso_viz as bv


@pytest.mark.parametrize("sampling", [{}, {"noise": "bernoulli", "missing": 0.3}])
def test_it_reorders_inside_the_leaves_only(sampling):
    problem = bv.simulate("cliff", 40, 256, **sampling)
    refined, plain = bv.rank(problem), bv.rank(problem, refine=False)
    assert list(map(set, refined.leaves)) == list(map(set, plain.leaves))
    np.testing.assert_array_equal(refined.trace.refinement.before, plain.order)
    np.testing.assert_array_equal(refined.trace.refinement.after, refined.order)
    assert refined.leaves != plain.leaves
    assert plain.trace.refinement is None


def test_it_lowers_the_loss_on_cliffs():
    problems = [bv.simulate("cliff", 32, 256, seed=seed) for seed in range(6)]
    records = [(problem.M, bv.rank(problem).trace.refinement) for problem in problems]
    before, after = np.sum([[bv.loss(M, r.before), bv.loss(M, r.after)] for M, r in records], 0)
    assert after < 0.9 * before


def test_experts_with_the_same_answers_stay_together():
    Y = bv.simulate("smooth", 20, 60, noise="bernoulli").Y
    place = np.argsort(bv.rank(np.vstack([Y, Y])).order)
    assert (np.abs(place[:20] - place[20:]) == 1).all()
