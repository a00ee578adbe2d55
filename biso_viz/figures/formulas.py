"""Each step's test as a formula, with this run's numbers in it."""

import numpy as np

from biso_viz.estimators.records import Reduction
from biso_viz.figures import prose
from biso_viz.figures.decisions import shown_fold
from biso_viz.figures.player.grid import power
from biso_viz.figures.prose import mark, value
from biso_viz.figures.scene import Moment, Scene, gaps, in_margins
from biso_viz.records import Cell, CusumSelection, MemorySelection, Pivot, Weights

GAP = "      "


def formula(scene: Scene, moment: Moment) -> str:
    """The test of a step, with `prose` marks."""
    step, cell = moment.step, moment.step.cell
    if step.pivot is not None:
        return _pivot(scene, step.pivot)
    if cell is not None and step.kind == "pca" and cell.weights is not None:
        return _weights(cell.weights)
    if cell is not None and isinstance(cell.selection, CusumSelection):
        return _cusum(cell, cell.selection)
    if cell is not None and isinstance(cell.selection, MemorySelection):
        return _memory(cell, cell.selection)
    if step.kind == "split" and step.split is not None:
        split = step.split
        return (
            f"O = ⋃ L: {value(len(split.lower))}{GAP}I = ⋃ U: {value(len(split.upper))}{GAP}"
            f"P = the rest, and anyone put on both sides: {value(len(split.middle))}"
        )
    if step.round is not None and moment.node is not None:
        size, rank = len(moment.node.experts), step.round.pivot_rank
        if not step.round.index:
            return f"pivot rank γ = ⌊|G| / 2⌋ = ⌊{value(size)} / 2⌋ = {value(rank)}"
        return (
            f"pivot rank γ = ⌊{value(size)} / 2⌋ − (those surely below) = {value(rank)}, "
            f"kept within 1 to {value(len(step.round.experts))}"
        )
    if step.kind == "reduction" and scene.trace.reduction is not None:
        return _reduction(scene, scene.trace.reduction)
    return _outside_the_tree(scene, moment)


def _sub(text: str) -> str:
    return mark("sub", text)


def _share(cell: Cell, threshold: float) -> str:
    return f"h/{cell.height / threshold:g} = {value(threshold)}"


def _cusum(cell: Cell, selection: CusumSelection) -> str:
    return (
        f"keep k if Ĉ{_sub('k')} = (mean of the {value(selection.window)} from k) − (mean of those "
        f"before) ≥ {_share(cell, selection.threshold)}{GAP}h = {power(cell.height)}, "
        f"highest Ĉ = {value(np.nanmax(selection.curve))}"
    )


def _memory(cell: Cell, selection: MemorySelection) -> str:
    windows = len(selection.windows)
    joined = f" (Q̂ joins {windows} windows)" if windows > 1 else ""
    return (
        f"keep k if width Δ{_sub('k')} ≥ {_share(cell, selection.width_threshold)} and rise "
        f"Ĉ{_sub('k')} ≥ {_share(cell, selection.threshold)}{GAP}h = {power(cell.height)}, "
        f"window {value(selection.window)}{joined}"
    )


def _pivot(scene: Scene, pivot: Pivot) -> str:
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


def _weights(weights: Weights) -> str:
    fold = shown_fold(weights)
    eigenvalue = weights.eigenvalues[fold]
    return (
        f"ẑ = v̂ᵀZ;  ŵ⁺ = |ẑ| where |ẑ| ≥ {value(weights.threshold)}, else 0{GAP}largest |ẑ| = "
        f"{value(abs(weights.loadings[fold]).max())}{GAP}eigenvalue {value(eigenvalue)} "
        f"{'>' if eigenvalue > weights.floor else '≤'} floor {value(weights.floor)}"
    )


def _reduction(scene: Scene, reduction: Reduction) -> str:
    least = value(2 / len(scene.ranking.questions))
    verdicts = {
        "random": f"≤ 2/d = {least}: random order",
        "bins": f"is between 2/d = {least} and 1: bins of ⌊1/λ₋⌋ = {value(reduction.bin_width)}",
        "average": f"≥ 1: average ⌊λ₋⌋ = {value(reduction.averaged)}",
    }
    return (
        f"λ₋ = λ / 4Υ* = {value(reduction.lam)} / (4·{value(reduction.samples)}) = "
        f"{value(reduction.thinned)} {verdicts[reduction.regime]}"
    )


def _outside_the_tree(scene: Scene, moment: Moment) -> str:
    ranking, trace = scene.ranking, scene.trace
    if moment.step.kind == "start":
        source = "estimated" if ranking.zeta_estimated else "given"
        level = f"ζ = {value(ranking.zeta)} ({source})"
        return f"score = true skill on that question + noise of size {level}"
    if moment.step.kind == "pairs" and trace.comparisons is not None:
        wins = trace.comparisons.wins
        extremes = f"from {value(wins.min())} to {value(wins.max())}"
        return f"φ(i) = the number of experts that i beats: {extremes}"
    if moment.step.kind == "refine" and trace.refinement is not None:
        doubt = value(float(np.median(trace.refinement.spreads)))
        return f"sort each leaf by expected place; its median deviation is {doubt} places"
    best = ranking.ranked[0]
    (first,), (last,) = ranking.rank_ranges(ranking.ranked[:1])
    return (
        f"1 + (those certainly above) ≤ rank ≤ n − (those certainly below){GAP}"
        f"expert {prose.name(ranking.experts[best])}: {value(first)} ≤ rank ≤ {value(last)}"
    )
