"""The step that keeps a rise only where the sorted neighbours, V⁺ and V⁻, differ."""

import numpy as np

from biso_viz.arrays import Mask
from biso_viz.figures import drawing, theme
from biso_viz.figures.cell_names import power
from biso_viz.figures.drawing import Picture
from biso_viz.figures.prose import ABOVE, BELOW, GAP, count, mark, value
from biso_viz.figures.scene import Moment, Scene
from biso_viz.figures.steps.description import MarkedSet, MatrixMarks, StepDescription
from biso_viz.figures.steps.parts import blocks, curves
from biso_viz.figures.theme import LIGHT, Json
from biso_viz.records import Cell, MemorySelection, Neighbourhood
from biso_viz.trace import Step


def dropped_rises(cell: Cell, selection: MemorySelection) -> Mask:
    """The questions that pass the CUSUM test, yet lie in no kept block."""
    questions = np.arange(len(selection.curve))
    kept = np.isin(questions // cell.scale * cell.scale, cell.blocks)
    return np.asarray((selection.curve >= selection.threshold) & ~kept)


def _records(step: Step) -> tuple[Cell, MemorySelection]:
    assert step.cell is not None
    assert isinstance(step.cell.selection, MemorySelection)
    return step.cell, step.cell.selection


def _sentence(scene: Scene, moment: Moment) -> str:
    cell, selection = _records(moment.step)
    kept = blocks.summary(scene, cell)
    if not len(selection.above.experts) + len(selection.below.experts):
        return (
            f"No sorted group lies next to this one, so {ABOVE} and {BELOW} are imaginary experts "
            f"who score all 1 and all 0, and only the rise counts. {kept}."
        )
    dropped = int(dropped_rises(cell, selection).sum())
    return (
        f"The group lies between {ABOVE} ({_members(selection.above, 1)}) and {BELOW} "
        f"({_members(selection.below, 0)}). Where those two agree, its members must agree too, "
        f"so a rise there is dropped ({count(dropped, 'question')}). {kept}."
    )


def _members(side: Neighbourhood, score: int) -> str:
    parts = [count(len(side.experts), "expert")] if len(side.experts) else []
    if side.synthetic:
        parts.append(f"{count(side.synthetic, 'imaginary all-' + str(score) + ' row')}")
    return ", ".join(parts)


def _formula(scene: Scene, moment: Moment) -> str:
    cell, selection = _records(moment.step)
    windows = len(selection.windows)
    joined = f" (Q̂ joins {windows} windows)" if windows > 1 else ""
    least_width = blocks.threshold_formula(cell, selection.width_threshold)
    least_rise = blocks.threshold_formula(cell, selection.threshold)
    return (
        f"keep k if width Δ{mark('sub', 'k')} ≥ {least_width} and rise "
        f"Ĉ{mark('sub', 'k')} ≥ {least_rise}{GAP}h = {power(cell.height)}, "
        f"window {value(selection.window)}{joined}"
    )


def _picture(scene: Scene, moment: Moment) -> Picture:
    """V⁺ and V⁻ around the group, the width between them, and the CUSUM."""
    cell, selection = _records(moment.step)
    assert moment.step.round is not None
    truth, truth_keys = curves.noiseless(scene, moment.step.round.experts)
    above, below = selection.above.mean_expert, selection.below.mean_expert
    # Synthetic neighbours make the width as large as 1, so it is drawn against its threshold.
    ratio = np.clip(selection.width / max(selection.width_threshold, 1e-300), -0.5, 2.3)
    traces = [
        curves.mean_curve(scene, selection.mean_expert, 1),
        drawing.curve(below, LIGHT.below, 1.4),
        drawing.curve(above, LIGHT.above, 1.4),
        *truth,
        *blocks.statistic(scene, ratio, 1),
        *blocks.statistic(scene, selection.curve, selection.threshold, "y3"),
    ]
    keys = [
        drawing.key("V⁺ above", LIGHT.above, "solid"),
        drawing.key("V⁻ below", LIGHT.below, "solid"),
        drawing.key("group", LIGHT.ink, "solid"),
        drawing.key("thresholds", LIGHT.muted, "dash"),
        drawing.key("Q̂: kept", LIGHT.blocks),
        drawing.key("rise dropped", LIGHT.faint),
    ]
    dropped = [(*ends, 0, 1) for ends in drawing.runs(dropped_rises(cell, selection))]
    grey = drawing.boxes(dropped, theme.translucent(LIGHT.faint, 0.4), yref="paper", layer="below")
    ticks = {"tickvals": [1], "ticktext": [f"{selection.width_threshold:.2g}"]}
    return drawing.picture(
        "Keep a rise only where the width, V⁺ minus V⁻, is large",
        traces,
        keys + truth_keys,
        xaxis=scene.question_axis(anchor="y3"),
        yaxis=curves.score_axis(scene, (0.56, 1)),
        yaxis2=drawing.fixed_axis("", -0.5, 2.4, domain=(0.28, 0.53), zeroline=True, **ticks),
        yaxis3=blocks.statistic_axis(scene, "", (0, 0.25)) | {"nticks": 2},
        shapes=[grey, blocks.shading(scene, cell)],
        annotations=[
            _side_note("width", 0.405),
            _side_note("rise", 0.125),
        ],
    )


def _side_note(text: str, y: float) -> Json:
    place = {"xanchor": "left", "yanchor": "middle", "align": "left"}
    font = {"size": 12, "color": LIGHT.muted}
    return drawing.note(text, drawing.QUESTION_DOMAIN[1], y, font=font, **place)


def _matrix_marks(scene: Scene, moment: Moment) -> MatrixMarks:
    _, selection = _records(moment.step)
    below = MarkedSet("V⁻", LIGHT.below, selection.below.experts)
    above = MarkedSet("V⁺", LIGHT.above, selection.above.experts)
    return MatrixMarks([below, above])


def _clarity(step: Step) -> float:
    """Memory shows best where it drops most and keeps least."""
    cell, selection = _records(step)
    return float(dropped_rises(cell, selection).sum() - len(cell.blocks) * cell.scale)


DESCRIPTION = StepDescription(
    title="Ask the neighbours",
    sentence=_sentence,
    formula=_formula,
    picture=_picture,
    pseudocode=lambda scene: f"…and where {ABOVE} and {BELOW} differ",
    functions=(
        "dimension_reduction_wm",
        "order",
        "neighbourhood",
        "cusum",
        "window_sums",
        "encode_set",
        "double_trisection",
    ),
    outcome=lambda scene, moment: f"{blocks.summary(scene, _records(moment.step)[0])}.",
    indent=2,
    matrix_marks=_matrix_marks,
    clarity=_clarity,
)
