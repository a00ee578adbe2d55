from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import biso_viz as bv


def test_the_practical_estimate_is_far_closer_than_the_data():
    problem = bv.simulate("rectangles", 24, 128, 0.3, missing=0.2)
    result = bv.estimate_matrix(problem)
    assert result.error < 0.1 * np.nansum((problem.Y - problem.M) ** 2)
    assert (np.diff(result.estimate[result.ranking.order], axis=0) >= 0).all()
    assert 0 <= result.estimate.min() <= result.estimate.max() <= 1


def test_the_truth_plays_no_part():
    problem = bv.simulate("cliff", 8, 64, lam=2)
    blind = replace(problem, M=np.zeros_like(problem.M), order=np.arange(8))
    for split in False, True:
        estimates = (bv.estimate_matrix(each, split=split).estimate for each in (problem, blind))
        assert np.array_equal(*estimates)


def test_repeated_answers_weigh_more():
    Y = np.array([[[0.8, 0.2]], [[np.nan, 0.2]], [[np.nan, 0.2]]])
    np.testing.assert_allclose(bv.estimate_matrix(Y).estimate, [[0.35, 0.35]])


def test_the_papers_estimate_keeps_the_last_sample_for_the_fit():
    problem = bv.simulate("cliff", 4, 32, 0.02, samples=bv.samples_needed(4, 1) + 1)
    options = {"preset": "paper", "zeta": 0.02, "rounds": 1}
    result = bv.estimate_matrix(problem, **options)
    order = bv.rank(problem.Y[:-1], **options).order
    expected = bv.fit_bi_isotonic(problem.Y[-1][order]).clip(0, 1)
    np.testing.assert_array_equal(result.estimate[order], expected)
    with pytest.raises(ValueError, match="one more"):
        bv.estimate_matrix(problem.Y[:-1], **options)


def test_the_held_out_half_is_unbiased_and_unseen_by_the_ranking():
    problem = bv.simulate(np.full((4, 64), 0.6), zeta=0, lam=60)
    result = bv.estimate_matrix(problem, preset="paper", zeta=0.01, rounds=1)
    assert result.fitted.mean() == pytest.approx(0.6, abs=0.02)
    held_out = result.fitted * 30 / 0.6
    np.testing.assert_allclose(held_out + result.ranking.counts, problem.responses.counts)


def test_a_frames_questions_are_sorted_for_the_fit_and_put_back():
    M = np.add.outer([0.3, 0, 0.6], [0.2, 0, 0.3, 0.1])
    frame = pd.DataFrame(M, index=["Ann", "Bo", "Cy"], columns=["q1", "q2", "q3", "q4"])
    result = bv.estimate_matrix(frame)
    np.testing.assert_allclose(result.estimate, M, atol=1e-12)
    with pytest.raises(ValueError, match="needs the truth"):
        _ = result.error


def test_marks_out_of_100_are_not_silently_clipped():
    marks = 100 * bv.simulate("smooth", 8, 16, 0).Y
    with pytest.raises(ValueError, match="clip=False"):
        bv.estimate_matrix(marks)
    np.testing.assert_allclose(bv.estimate_matrix(marks, clip=False).estimate, marks)
