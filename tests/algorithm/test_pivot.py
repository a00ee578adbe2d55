"""Pivot, on one question: an expert's score is then the entry itself."""

import math

import numpy as np
import pytest

from tests.algorithm.runs import cell, copies, paper, sides, tiers, with_margin


def test_both_margins_are_measured_from_the_pivot():
    scores = [0.65, 0.25, 0.9, 0.5, 0.35, 0.58, 0.75, 0.45]
    pivot = cell(paper(copies(np.c_[scores]), **with_margin(0.1, 8)), 1, 1).plain
    assert pivot.pivot == 3  # the fourth from the bottom, at 0.5
    assert pivot.scores == pytest.approx(scores)
    assert pivot.margins == pytest.approx(0.1)
    assert pivot.wide_margins == pytest.approx(0.2)
    assert sides(pivot) == [[1, 4], [0, 2, 6], [1], [2, 6]]


def test_a_gap_must_exceed_the_margin():
    def run(gap):
        return paper(copies([[0], [gap]]), 0.01, method="no-pca")

    margin = cell(run(0), 1, 1).plain.margins[0]
    assert tiers(run(margin)) == [[0, 1]]
    assert tiers(run(np.nextafter(margin, 1))) == [[0], [1]]
    assert sides(cell(run(2 * margin), 1, 1).plain) == [[], [1], [], []]
    assert sides(cell(run(np.nextafter(2 * margin, 1)), 1, 1).plain) == [[], [1], [], [1]]


def test_no_noise_is_read_as_one_over_nd_squared():
    ranking = paper(copies([[0, 0, 0, 1], [0, 1, 1, 1]]), 0, delta=4 / math.e**2)
    assert cell(ranking, 1, 1).plain.margins == pytest.approx(4 * math.sqrt(2 * 2) / 64)
    assert ranking.trace.splits[0].rounds[0].grids[0].heights[0] == 2.0**-15  # ζ²/nd
