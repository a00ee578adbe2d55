"""Pictures of the decisions about a group: the PCA weights, a pivot test, and the split."""

import numpy as np

from biso_viz.arrays import Floats, Indices
from biso_viz.figures import drawing, theme
from biso_viz.figures.drawing import Picture
from biso_viz.figures.player.grid import SOURCES, power
from biso_viz.figures.scene import MOST_ROWS, Moment, Scene, gaps, in_margins
from biso_viz.figures.theme import KIND_COLOURS, KIND_SYMBOLS, LIGHT, Json
from biso_viz.records import Cell, Pivot, Split, Weights

MOST_TESTS = 5
MOST_BLOCKS = 256


def shown_fold(weights: Weights) -> int:
    """The first fold that found a weight, or else the first."""
    return int((weights.weights > 0).any(axis=1).argmax())


def pca_picture(scene: Scene, cell: Cell, weights: Weights) -> Picture:
    """The reduced matrix sorted by v̂, over each block's loading and the threshold."""
    fold = shown_fold(weights)
    direction = weights.directions[fold]
    rows = drawing.spread(np.argsort(direction), 64)
    experts, count = weights.experts[rows], len(rows)
    sizes, kept = abs(weights.loadings[fold]), weights.weights[fold] > 0
    width = max(cell.scale, scene.d / 200)
    centres = (cell.blocks + np.minimum(cell.blocks + cell.scale, scene.d)) / 2
    bars = {"type": "bar", "x": centres, "y": sizes, "width": min(width, scene.d), "yaxis": "y2"}
    colours = np.where(kept, LIGHT.blocks, LIGHT.faint).tolist()
    bars |= {"marker": {"color": colours, "line": {"width": 0}}}
    bars |= {"hovertemplate": "|ẑ| = %{y:.3g}<extra></extra>"}
    dot = {"color": LIGHT.ink, "size": float(np.clip(90 / count, 3, 7))}
    traces = [
        _reduced(scene, cell, weights.reduced[rows], experts),
        bars,
        drawing.line([0, scene.d], [weights.threshold] * 2, LIGHT.muted, 1.2, "dash", yaxis="y2"),
        drawing.expert_points(
            experts, direction[rows], np.arange(count) + 0.5, scene.labels(experts), dot, xaxis="x2"
        ),
    ]
    keys = [
        drawing.key("under the group's mean", LIGHT.lower),
        drawing.key("over it", LIGHT.upper),
        drawing.key("v̂: main contrast", LIGHT.ink, "circle"),
        drawing.key("weight ŵ⁺", LIGHT.blocks),
        drawing.key("dropped", LIGHT.faint),
        drawing.key("threshold", LIGHT.muted, "dash"),
    ]
    reach = 1.3 * float(abs(direction).max()) or 1.0
    top = 1.1 * max(float(sizes.max()), weights.threshold) or 1.0
    side = {"domain": (0.915, 1), "anchor": "y", "zeroline": True, "showticklabels": False}
    return drawing.picture(
        "Learn which of the kept blocks tell these experts apart",
        traces,
        keys,
        xaxis=scene.question_axis(anchor="y2"),
        xaxis2=drawing.fixed_axis("v̂", -reach, reach, **side),
        yaxis=drawing.fixed_axis("experts", 0, count, domain=(0.46, 1), showticklabels=False),
        yaxis2=drawing.fixed_axis("|ẑ|", 0, top, domain=(0, 0.4), nticks=3),
    )


def _reduced(scene: Scene, cell: Cell, reduced: Floats, experts: Indices) -> Json:
    """The selected blocks at their places on the question axis, with gaps between."""
    placed = np.full((len(experts), -(-scene.d // cell.scale)), np.nan)
    placed[:, cell.blocks // cell.scale] = reduced
    z = drawing.bin_means(placed, MOST_BLOCKS)
    width = placed.shape[1] * cell.scale / z.shape[1]
    limit = float(np.nanmax(abs(z), initial=1e-9))
    return {
        "type": "heatmap",
        "z": z,
        "x0": width / 2,
        "dx": width,
        "y0": 0.5,
        "dy": 1,
        "zmin": -limit,
        "zmax": limit,
        "colorscale": theme.DIFFERENCES,
        "showscale": False,
        "hoverinfo": "none",
        "meta": {"rows": experts.tolist(), "columns": z.shape[1]},
    }


def pivot_picture(scene: Scene, pivot: Pivot, *, weighted: bool = False) -> Picture:
    """Each expert's distance from the pivot, in margins, on a scale that is the same all run."""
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
    marker = _sides(experts, pivot.lower, pivot.upper)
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
    return drawing.picture(
        f"Compare each expert's {'weighted ' if weighted else ''}sum with the pivot's",
        traces,
        keys,
        bottom=scene.name_room + 22,
        xaxis=drawing.fixed_axis("experts, by their sum ψ", 0, count, **ticks),
        yaxis=drawing.fixed_axis("margins from the pivot", -reach, reach, zeroline=True, **levels),
        shapes=[drawing.boxes([(0, count, -one, one)], band, layer="below")],
    )


def split_picture(scene: Scene, moment: Moment, split: Split) -> Picture:
    """What each test that was shown said of each expert, and the verdict of all the tests."""
    assert moment.node is not None
    low, high = scene.span(moment.node)
    experts = drawing.spread(moment.order[low:high], MOST_ROWS // 3)
    x, names = np.arange(len(experts)) + 0.5, scene.labels(experts)
    tests = [
        (_test_name(cell, weighted=pivot is cell.weighted), pivot)
        for round in split.rounds
        for cell in round.cells
        for pivot in (cell.plain, cell.weighted)
        if pivot is not None
    ]
    tests = sorted(tests, key=lambda test: not len(test[1].lower) + len(test[1].upper))[:MOST_TESTS]
    traces = []
    for row, (_, pivot) in enumerate(tests):
        tested = np.isin(experts, pivot.experts)
        marker = _sides(experts[tested], pivot.lower, pivot.upper, len(experts)) | {"opacity": 0.75}
        y = np.full(tested.sum(), row)
        traces.append(
            drawing.expert_points(
                experts[tested], x[tested], y, scene.labels(experts[tested]), marker
            )
        )
    foot = max(len(tests), 1) + 0.3
    marker = _sides(experts, split.lower, split.upper)
    traces.append(drawing.expert_points(experts, x, np.full(len(x), foot), names, marker))
    total = sum(round.tests for round in split.rounds)
    labels = [name for name, _ in tests] + [f"<b>all {total:,} tests</b>"]
    shapes, keys = [], []
    for kind, part, word in [
        ("O", split.lower, "put below"),
        ("P", split.middle, "never moved"),
        ("I", split.upper, "put above"),
    ]:
        corners = [(*ends, foot - 0.5, foot + 0.5) for ends in drawing.runs(np.isin(experts, part))]
        shapes.append(
            drawing.boxes(corners, theme.translucent(KIND_COLOURS[kind], 0.2), layer="below")
        )
        keys.append(
            drawing.key(f"{kind}: {len(part)} {word}", KIND_COLOURS[kind], KIND_SYMBOLS[kind])
        )
    ticks = scene.name_ticks(experts)
    rows = {"tickvals": [*range(len(tests)), foot], "ticktext": labels, "showgrid": True}
    return drawing.picture(
        "One test is enough to move an expert",
        traces,
        keys,
        left=128,
        bottom=scene.name_room + 22,
        xaxis=drawing.fixed_axis("the group's experts", 0, len(experts), **ticks),
        yaxis=drawing.fixed_axis("", foot + 0.55, -0.6, **rows),
        shapes=shapes,
    )


def _test_name(cell: Cell, *, weighted: bool) -> str:
    name = f"{SOURCES[cell.source]}{' + PCA' if weighted else ''}"
    if cell.source == "all":
        return name.replace("all", "all questions")
    return f"{name}<br>h = {power(cell.height)}, r = {cell.scale}"


def _sides(experts: Indices, lower: Indices, upper: Indices, crowd: int | None = None) -> Json:
    sides = [np.isin(experts, lower), np.isin(experts, upper)]
    kinds = np.select(sides, ["O", "I"], "P").tolist()
    size = float(np.clip(420 / (crowd or len(experts)), 4, 14))
    return {
        "color": [KIND_COLOURS[kind] for kind in kinds],
        "symbol": [KIND_SYMBOLS[kind] for kind in kinds],
        "size": [0.65 * size if kind == "P" else max(size, 7) for kind in kinds],
        "opacity": 1,
        "line": {"width": 0},
    }
