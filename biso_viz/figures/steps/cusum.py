"""The step that keeps the blocks in which the group's mean rises."""

import numpy as np

from biso_viz.figures import drawing
from biso_viz.figures.cell_names import power
from biso_viz.figures.drawing import Picture
from biso_viz.figures.prose import BLOCKS, GAP, mark, value
from biso_viz.figures.scene import Moment, Scene
from biso_viz.figures.steps.description import StepDescription
from biso_viz.figures.steps.parts import blocks, curves
from biso_viz.figures.theme import LIGHT
from biso_viz.records import Cell, CusumSelection
from biso_viz.trace import Step


def _records(step: Step) -> tuple[Cell, CusumSelection]:
    assert step.cell is not None
    assert isinstance(step.cell.selection, CusumSelection)
    return step.cell, step.cell.selection


def _sentence(scene: Scene, moment: Moment) -> str:
    cell, _ = _records(moment.step)
    return (
        "The true curves only go up and never cross, so experts can differ much only where their "
        f"mean climbs. The CUSUM measures that climb. {blocks.summary(scene, cell)}."
    )


def _formula(scene: Scene, moment: Moment) -> str:
    cell, selection = _records(moment.step)
    return (
        f"keep k if Ĉ{mark('sub', 'k')} = (mean of the {value(selection.window)} from k) − "
        f"(mean of those before) ≥ {blocks.threshold_formula(cell, selection.threshold)}{GAP}"
        f"h = {power(cell.height)}, highest Ĉ = {value(np.nanmax(selection.curve))}"
    )


def _picture(scene: Scene, moment: Moment) -> Picture:
    """The mean expert, its CUSUM against the threshold, and the blocks Q̂ that result."""
    cell, selection = _records(moment.step)
    assert moment.step.round is not None
    truth, truth_keys = curves.noiseless(scene, moment.step.round.experts)
    traces = [
        curves.mean_curve(scene, selection.mean_expert),
        *truth,
        *blocks.statistic(scene, selection.curve, selection.threshold),
    ]
    keys = [
        drawing.key("the group's mean", LIGHT.ink, "solid"),
        drawing.key("its rise (CUSUM)", LIGHT.muted, "solid"),
        drawing.key("threshold", LIGHT.muted, "dash"),
        drawing.key("Q̂: kept blocks", LIGHT.blocks),
    ]
    return drawing.picture(
        "Keep the questions where the group's mean climbs",
        traces,
        keys + truth_keys,
        xaxis=scene.question_axis(anchor="y2"),
        yaxis=curves.score_axis(scene, curves.TOP_PANEL),
        yaxis2=blocks.statistic_axis(scene, "rise", curves.BOTTOM_PANEL),
        shapes=[blocks.shading(scene, cell)],
    )


DESCRIPTION = StepDescription(
    title="Find the rises",
    sentence=_sentence,
    formula=_formula,
    picture=_picture,
    pseudocode=lambda scene: f"keep blocks {BLOCKS} where the mean rises",
    functions=("dimension_reduction", "cusum", "window_sums", "encode_set", "double_trisection"),
    outcome=lambda scene, moment: f"{blocks.summary(scene, _records(moment.step)[0])}.",
    indent=2,
)
