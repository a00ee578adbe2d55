"""The player's figures one at a time, for notebooks and papers.

`step` is an index into `ranking.trace`, or a kind such as "cusum" for the first step of that kind.
With `problem`, a figure also shows the truth.
"""

from typing import TYPE_CHECKING

from biso_viz.figures import curves, decisions, outcomes, prose
from biso_viz.figures.drawing import Picture
from biso_viz.figures.formulas import formula
from biso_viz.figures.narration import narration
from biso_viz.figures.player.grid import grid_picture
from biso_viz.figures.player.matrix import matrix_picture, sheet
from biso_viz.figures.player.tree import tree_picture
from biso_viz.figures.scene import Moment, Scene
from biso_viz.model.sampling import Problem
from biso_viz.ranking import Ranking
from biso_viz.records import CusumSelection, MemorySelection
from biso_viz.trace import Step

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

Where = int | str | Step
"""An index, a kind, or a step: one of the trace, or one that `trace.cell_steps` made."""


def tree_figure(ranking: Ranking, step: Where = -1, problem: Problem | None = None) -> "Figure":
    """The tree at a step; by default the finished one."""
    figure = tree_picture(*_find(ranking, step, problem)).figure()
    return figure.update_layout(title_text="The tree, worst experts on the left")


def matrix_figure(ranking: Ranking, step: Where = -1, *, contrast: bool = False) -> "Figure":
    """The data in their order at a step. `contrast` subtracts each question's mean."""
    scene, moment = _find(ranking, step)
    if contrast:
        return matrix_picture(scene, moment, {"contrast": sheet(scene, "contrast")}).figure()
    return matrix_picture(scene, moment, {"scores": sheet(scene, "scores")}).figure()


def step_figure(ranking: Ranking, step: Where, problem: Problem | None = None) -> "Figure":
    """The picture that explains a step."""
    return step_picture(*_find(ranking, step, problem)).figure()


def grid_figure(ranking: Ranking, step: Where = "group") -> "Figure":
    """The (h, r) map of the round that a step belongs to."""
    figure = grid_picture(*_find(ranking, step)).figure()
    return figure.update_layout(title_text="Tests tried")


def loss_figure(ranking: Ranking, problem: Problem) -> "Figure":
    """The loss at each step, against that of row sums."""
    scene = Scene(ranking, problem)
    assert scene.truth is not None
    return outcomes.loss_picture(scene, scene.truth).figure().update_xaxes(title_text="step")


def narrate(ranking: Ranking, step: Where) -> str:
    """What happened at a step, and on a second line its test with the run's numbers."""
    scene, moment = _find(ranking, step)
    return prose.plain(f"{narration(scene, moment)}\n{formula(scene, moment)}")


def step_picture(scene: Scene, moment: Moment) -> Picture:
    """Choose the picture for a moment's kind of step."""
    step, trace = moment.step, scene.trace
    if step.kind == "split" and step.split is not None:
        return decisions.split_picture(scene, moment, step.split)
    if step.pivot is not None:
        return decisions.pivot_picture(scene, step.pivot, weighted=step.kind != "pivot")
    if step.round is not None:
        cell, experts = step.cell, step.round.experts
        if cell is not None and cell.weights is not None and step.kind == "pca":
            return decisions.pca_picture(scene, cell, cell.weights)
        if cell is not None and isinstance(cell.selection, CusumSelection):
            return curves.cusum_picture(scene, experts, cell, cell.selection)
        if cell is not None and isinstance(cell.selection, MemorySelection):
            return curves.memory_picture(scene, experts, cell, cell.selection)
        return curves.group_picture(scene, experts)
    if step.kind == "reduction" and trace.reduction is not None:
        return outcomes.reduction_picture(scene, trace.reduction)
    if step.kind == "pairs" and trace.comparisons is not None:
        return outcomes.pairs_picture(scene, trace.comparisons)
    if step.kind == "refine" and trace.refinement is not None:
        return outcomes.refine_picture(scene, trace.refinement)
    return curves.start_picture(scene) if step.kind == "start" else outcomes.finish_picture(scene)


def _find(ranking: Ranking, step: Where, problem: Problem | None = None) -> tuple[Scene, Moment]:
    scene = Scene(ranking, problem)
    if isinstance(step, Step):
        if step in scene.steps:
            return scene, scene.at(scene.steps.index(step))
        if step.round is not None and scene.tells(step.round):
            return scene, scene.at(scene.round_steps(step.round)[0], step)
        raise ValueError("step belongs to another ranking.")
    return scene, scene.at(scene.index_of(step))
