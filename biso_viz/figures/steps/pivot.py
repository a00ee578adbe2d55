"""The two steps that compare each expert's sum with the pivot's: plain, and weighted."""

import numpy as np

from biso_viz.figures import drawing, prose, theme
from biso_viz.figures.drawing import Picture
from biso_viz.figures.prose import BLOCKS, GAP, mark, value
from biso_viz.figures.scene import MOST_ROWS, Moment, Scene, gaps, in_margins
from biso_viz.figures.steps.description import MarkedSet, MatrixMarks, StepDescription
from biso_viz.figures.steps.parts.sides import side_markers
from biso_viz.figures.theme import LIGHT
from biso_viz.records import Cell, Pivot
from biso_viz.trace import Step


def _records(step: Step) -> tuple[Cell, Pivot]:
    assert step.cell is not None
    assert step.pivot is not None
    return step.cell, step.pivot


def _is_weighted(step: Step) -> bool:
    return step.kind == "weighted-pivot"


def _sentence(scene: Scene, moment: Moment) -> str:
    cell, pivot = _records(moment.step)
    names = scene.ranking.experts
    where = "all the questions" if cell.source == "all" else BLOCKS
    opening = f"Add up each expert's scores on {where}."
    if _is_weighted(moment.step):
        opening = "Add up again, with the weights."
    opening += f" The pivot is expert {prose.name(names[pivot.pivot])}."
    if not len(pivot.lower) + len(pivot.upper):
        return f"{opening} Everyone is within the margin that noise could explain: nobody moves."
    text = f"{opening} Beyond the margin that noise could explain: {_moves(scene, pivot)}."
    if _is_weighted(moment.step) and cell.plain is not None:
        gained = {*pivot.lower, *pivot.upper} - {*cell.plain.lower, *cell.plain.upper}
        text += f" The plain sum had missed {len(gained) or 'none'} of them."
    return text


def _outcome(scene: Scene, moment: Moment) -> str:
    _, pivot = _records(moment.step)
    name = prose.name(scene.ranking.experts[pivot.pivot])
    return f"The pivot is expert {name}. The test puts {_moves(scene, pivot)}."


def _moves(scene: Scene, pivot: Pivot) -> str:
    names = scene.ranking.experts
    below = mark("lower", f"▼ {prose.who(names, pivot.lower)} below")
    above = mark("upper", f"▲ {prose.who(names, pivot.upper)} above")
    return f"{below}, {above}"


def _formula(scene: Scene, moment: Moment) -> str:
    _, pivot = _records(moment.step)
    distances = abs(in_margins(pivot))
    farthest = int(np.argmax(np.where(pivot.experts == pivot.pivot, -1, distances)))
    expert = pivot.experts[farthest]
    moved = expert in pivot.lower or expert in pivot.upper
    rule = "margin"
    if scene.ranking.preset == "paper":
        binned = scene.trace.reduction is not None and scene.trace.reduction.regime == "bins"
        rule = f"4ζ√(2 log(2·{len(pivot.experts)}/δ)){' + 4‖w‖∞/‖w‖' * binned}"
    margin = f"{'>' if moved else '≤'} {value(pivot.margins[farthest])}"
    name, centre = (prose.name(scene.ranking.experts[i]) for i in (expert, pivot.pivot))
    return (
        f"move i if |ψ(i) − ψ(pivot)| > {rule}{GAP}farthest: |ψ({name}) − ψ({centre})| = "
        f"{value(abs(gaps(pivot)[farthest]))} {margin}"
    )


def _picture(scene: Scene, moment: Moment) -> Picture:
    """Each expert's distance from the pivot, in margins, on a scale that is the same all run."""
    _, pivot = _records(moment.step)
    ranked = np.argsort(pivot.scores, kind="stable")
    keep = np.isin(ranked, drawing.spread(ranked, MOST_ROWS)) | (
        pivot.experts[ranked] == pivot.pivot
    )
    shown = ranked[keep]
    experts, count = pivot.experts[shown], len(shown)
    x = np.arange(count) + 0.5
    y = np.arcsinh(np.clip(in_margins(pivot)[shown], -scene.farthest, scene.farthest))
    labels = [
        f"{name}: {gap:+.3g} from the pivot, margin {margin:.3g}"
        for name, gap, margin in zip(
            scene.labels(experts), gaps(pivot)[shown], pivot.margins[shown], strict=True
        )
    ]
    marker = side_markers(experts, pivot.lower, pivot.upper)
    centre = int(np.flatnonzero(experts == pivot.pivot)[0])
    star = {"symbol": "star", "color": LIGHT.ink, "size": 16}
    stems = np.column_stack([np.zeros(count), y, np.full(count, np.nan)]).ravel()
    traces = [
        drawing.line(np.repeat(x, 3), stems, LIGHT.faint, 1),
        drawing.expert_points(experts, x, y, labels, marker),
        drawing.expert_points(experts[[centre]], x[[centre]], [0], [labels[centre]], star),
    ]
    finite = np.isfinite(pivot.margins) & (pivot.margins > 0)
    ratios = np.divide(pivot.wide_margins, pivot.margins, out=np.ones(len(finite)), where=finite)
    keys = [
        drawing.key("L: below", LIGHT.lower, "triangle-down"),
        drawing.key("within the margin", LIGHT.middle, "circle"),
        drawing.key("U: above", LIGHT.upper, "triangle-up"),
        drawing.key("pivot", LIGHT.ink, "star"),
    ]
    if (ratios > 1).any():
        wide = np.arcsinh(ratios[shown])
        edges = np.concatenate([np.repeat(x, 2) + np.tile([-0.5, 0.5], count), [np.nan]])
        heights = np.concatenate([np.repeat(wide, 2), [np.nan], -np.repeat(wide, 2), [np.nan]])
        traces.insert(0, drawing.line(np.tile(edges, 2), heights, LIGHT.muted, 1, "dot"))
        keys.append(drawing.key("wide margin: past it, L̄ and Ū", LIGHT.muted, "dot"))
    marks = [mark for mark in (1, 3, 10, 30, 100) if mark <= scene.farthest]
    marks = [*(-mark for mark in marks), *marks]
    levels = {"tickvals": np.arcsinh(marks), "ticktext": [f"{mark:+d}" for mark in marks]}
    reach, one = 1.12 * float(np.arcsinh(scene.farthest)), float(np.arcsinh(1))
    ticks = scene.name_ticks(experts)
    band = theme.translucent(LIGHT.middle, 0.16)
    total = "weighted sum" if _is_weighted(moment.step) else "sum"
    return drawing.picture(
        f"Compare each expert's {total} with the pivot's",
        traces,
        keys,
        bottom=scene.name_room + 22,
        xaxis=drawing.fixed_axis("experts, by their sum ψ", 0, count, **ticks),
        yaxis=drawing.fixed_axis("margins from the pivot", -reach, reach, zeroline=True, **levels),
        shapes=[drawing.boxes([(0, count, -one, one)], band, layer="below")],
    )


def _matrix_marks(scene: Scene, moment: Moment) -> MatrixMarks:
    cell, pivot = _records(moment.step)
    sets = [MarkedSet("▼L", LIGHT.lower, pivot.lower), MarkedSet("▲U", LIGHT.upper, pivot.upper)]
    if _is_weighted(moment.step) and cell.weights is not None:
        return MatrixMarks(sets, blocks=cell.blocks[(cell.weights.weights > 0).any(axis=0)])
    return MatrixMarks(sets)


def _plain_pseudocode(scene: Scene) -> str:
    if scene.selects_blocks:
        return f"compare sums on {BLOCKS} with the pivot"
    return "compare row sums with the pivot"


_FUNCTIONS = ("pivot", "encode_matrix", "cross_fit", "double_trisection_local", "double_trisection")
PLAIN = StepDescription(
    title="Compare with the pivot",
    sentence=_sentence,
    formula=_formula,
    picture=_picture,
    pseudocode=_plain_pseudocode,
    functions=_FUNCTIONS,
    outcome=_outcome,
    indent=2,
    matrix_marks=_matrix_marks,
)
WEIGHTED = StepDescription(
    title="Compare, with weights",
    sentence=_sentence,
    formula=_formula,
    picture=_picture,
    pseudocode=lambda scene: "compare the weighted sums",
    functions=(*_FUNCTIONS, "double_trisection_pca"),
    outcome=_outcome,
    indent=2,
    matrix_marks=_matrix_marks,
)
