"""Each scenario must show its lesson on the seed that it opens with, and on others."""

import numpy as np
import pytest

import biso_viz as bv
from biso_viz.experiments.scenarios import SCENARIOS, scenario_of
from biso_viz.figures.player.outline import clearest_step
from biso_viz.figures.scene import Scene
from biso_viz.figures.steps.memory import dropped_rises


class Lesson:
    def __init__(self, key, seed):
        self.recipe = SCENARIOS[key].recipe.changed(seed=seed)
        self.problem, self.ranking = self.recipe.run()
        self.loss = bv.loss(self.problem.M, self.ranking.order)
        self.row_sums = bv.loss(self.problem.M, self.other("row-sums").order)
        if kind := SCENARIOS[key].shown_by:
            self.step = self.ranking.trace[clearest_step(Scene(self.ranking), kind)]

    def other(self, method):
        return self.recipe.changed(method=method).rank(self.problem)

    def unrefined_loss(self):
        """The loss without the last step, which could do the tree's work for it."""
        refinement = self.ranking.trace.refinement
        return bv.loss(self.problem.M, refinement.before) if refinement else self.loss

    def differing(self):
        """The questions on which the shown group's experts truly differ."""
        return np.ptp(self.problem.M[self.step.round.experts], axis=0) > 0

    def covered(self, blocks):
        scale = self.step.cell.scale
        return np.isin(np.arange(self.recipe.d) // scale * scale, blocks)


def placed(ranking):
    """The number of experts whom the tree took out of its largest leaf."""
    return len(ranking.order) - max(map(len, ranking.leaves))


def terraces(lesson):
    kinds = [step.kind for step in lesson.ranking.trace]
    assert {"cusum", "memory", "pivot", "pca", "split"} <= set(kinds)
    assert len(kinds) <= 200
    assert (np.ptp(lesson.problem.M, axis=0) > 0).mean() < 0.15
    assert lesson.loss < 0.25 * lesson.row_sums


def row_sums(lesson):
    assert 0.75 * lesson.row_sums < lesson.loss < 1.25 * lesson.row_sums
    assert lesson.row_sums < 0.15 * bv.loss(lesson.problem.M, lesson.other("random").order)


def cusum(lesson):
    kept = lesson.covered(lesson.step.cell.blocks)
    assert kept.mean() < 0.15
    assert kept[lesson.differing()].mean() > 10 * kept[~lesson.differing()].mean()
    assert max(lesson.loss, lesson.unrefined_loss()) < 0.5 * lesson.row_sums


def pca(lesson):
    cell = lesson.step.cell
    weights = cell.weights.weights.sum(axis=0) ** 2
    telling = lesson.differing()[cell.blocks]
    assert telling.mean() < 0.2
    assert weights[telling].sum() > 0.9 * weights.sum()
    assert placed(lesson.ranking) >= 12
    assert placed(lesson.other("no-pca")) <= 6
    assert lesson.unrefined_loss() < 0.25 * lesson.row_sums


def memory(lesson):
    cell = lesson.step.cell
    dropped, kept = dropped_rises(cell, cell.selection), lesson.covered(cell.blocks)
    assert dropped.sum() > 3 * kept.sum()
    assert lesson.differing()[dropped].mean() < 0.1
    assert lesson.differing()[kept].any()
    assert len(lesson.ranking.leaves) > len(lesson.other("oblivious").leaves)


def noisy(lesson):
    assert len(lesson.ranking.leaves) == 1
    assert len(np.unique(lesson.problem.M, axis=0)) == lesson.recipe.n


def paper(lesson):
    assert len(lesson.problem.Y) >= 24
    assert len(lesson.ranking.leaves) >= 12
    assert len(lesson.recipe.changed(zeta=0.1).run()[1].leaves) == 1


def missing(lesson):
    assert np.isnan(lesson.problem.Y).mean() == pytest.approx(0.5, abs=0.02)
    assert lesson.loss < 0.25 * lesson.row_sums


def lower_bound(lesson):
    totals = lesson.problem.M.sum(axis=1)[lesson.ranking.order]
    gaps = (totals[None, :] - totals[:, None])[np.triu_indices(len(totals), 1)]
    gaps = gaps[abs(gaps) > 1e-9]
    hidden = abs(gaps) < 1.01 * abs(gaps).min()
    assert hidden.sum() >= 50
    assert 0.35 < (gaps[hidden] > 0).mean() < 0.75
    assert (gaps[~hidden] > 0).mean() > 0.8


@pytest.mark.parametrize("seed", [0, 1, 2])
@pytest.mark.parametrize("key", SCENARIOS)
def test_the_scenario_shows_its_lesson(key, seed):
    check = globals()[key.replace("-", "_")]
    check(Lesson(key, seed))


def test_a_scenario_is_recognised_on_any_seed_but_not_with_other_settings():
    for scenario in SCENARIOS.values():
        assert scenario_of(scenario.recipe.changed(seed=9)) is scenario
        assert scenario_of(scenario.recipe.changed(n=5)) is None
