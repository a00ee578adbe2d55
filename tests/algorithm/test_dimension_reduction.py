"""DimensionReduction. The CUSUM of a step is a tent, and the ones right of the data are a step."""

import math

import numpy as np
import pytest

from tests.algorithm.runs import cell, copies, one_step, paper, rounds_of

K = np.arange(32)


def oblivious(M, zeta, **arguments):
    return paper(copies(M), zeta, method="oblivious", **arguments)


@pytest.mark.parametrize(
    ("scale", "window", "blocks"),
    [(1, 8, [*range(8, 17), 28, 29, 30, 31]), (2, 16, list(range(4, 32, 2)))],
)
def test_questions_that_reach_a_quarter_of_the_height_are_kept(scale, window, blocks):
    found = cell(oblivious(one_step(2), 0.01), 1, scale)
    tents = sum(np.maximum(1 - abs(K - step) / window, 0) / 2 for step in (12, 32))
    assert found.selection.window == window
    assert found.selection.curve == pytest.approx(tents)
    # At the first kept question, the curve equals the threshold.
    assert found.selection.curve[blocks[0]] == found.selection.threshold == 0.25
    assert found.blocks.tolist() == blocks


def test_the_curve_is_that_of_the_mean_expert_with_zeros_on_its_left():
    selection = cell(oblivious([[0.5] * 32, [1.0] * 32], 0.01), 1, 1).selection
    assert selection.mean_expert == pytest.approx(0.75)
    assert selection.curve[[0, 4, 8, 24, 28]] == pytest.approx([0.75, 0.375, 0, 0, 0.125])


@pytest.mark.parametrize(("height", "scale", "window"), [(1, 1, 16), (0.5, 1, 40), (0.5, 8, 64)])
def test_noise_lengthens_the_window(height, scale, window):
    # log(2d/δ) = 5, so r₀ = 32 × 0.12² × 5 / 2h² = 1.152 / h², and r̃ = 8·max(⌈r₀⌉, r).
    ranking = oblivious(one_step(2), 0.12, delta=64 / math.e**5)
    assert cell(ranking, height, scale).selection.window == window


def test_a_window_can_pass_the_largest_integer():
    ranking = oblivious(one_step(2), 1e-9)
    found = cell(ranking, rounds_of(ranking)[0].grids[0].heights[0], 1)
    assert found.selection.window > 2**63
    assert found.selection.curve == pytest.approx(1)
    assert found.blocks.tolist() == K.tolist()


@pytest.mark.parametrize(
    ("zeta", "heights"), [(1, [1 / 8, 1 / 4, 1 / 2, 1]), (2, [1 / 2, 1]), (50, [1])]
)
def test_the_grid_holds_the_powers_of_two_from_zeta_squared_over_nd(zeta, heights):
    (grid,) = rounds_of(oblivious(np.zeros((2, 7)), zeta))[0].grids
    assert grid.heights.tolist() == heights
    assert grid.scales.tolist() == [1, 2, 4]


def test_an_exact_tie_survives_rounding():
    # Six ones among three experts and eight questions: the CUSUM at question 0 is exactly 1/4.
    found = cell(oblivious(np.arange(8) >= np.c_[[2, 8, 8]], 0.001), 1, 1)
    assert found.blocks.tolist() == list(range(8))
