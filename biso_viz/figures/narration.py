"""What just happened, in this run's numbers."""

import numpy as np

from biso_viz.figures import prose
from biso_viz.figures.curves import dropped_rises
from biso_viz.figures.decisions import shown_fold
from biso_viz.figures.prose import ABOVE, BELOW, BLOCKS, LOWER, MIDDLE, UPPER, count, mark
from biso_viz.figures.scene import Moment, Scene
from biso_viz.records import Cell, MemorySelection, Neighbourhood

TITLES = {
    "start": "The problem",
    "reduction": "Partial observations",
    "group": "Take a group",
    "cusum": "Find the rises",
    "memory": "Ask the neighbours",
    "pivot": "Compare with the pivot",
    "pca": "Weigh the blocks",
    "weighted-pivot": "Compare, with weights",
    "split": "Split the group",
    "pairs": "Compare every pair",
    "refine": "Order the leaves",
    "finish": "The ranking",
}
BASELINES = {
    "row-sums": "Sort the experts by their mean score",
    "adjusted-mean": "Sort by mean score, adjusted for difficulty",
    "spectral": "Sort along the top singular vector",
    "least-squares": "Take the order that fits best of all n!",
    "random": "Shuffle the experts",
    "blocks": "Sort so as to respect the decided pairs",
    "pairwise": "Sort the experts by their wins",
}


def narration(scene: Scene, moment: Moment) -> str:
    """One or two sentences on a step, with `prose` marks."""
    kind, cell = moment.step.kind, moment.step.cell
    if cell is None:
        tellers = {"group": _group, "split": _split}
        others = {"start": _start, "reduction": _reduction, "pairs": _pairs, "refine": _refine}
        return tellers[kind](scene, moment) if kind in tellers else others.get(kind, _finish)(scene)
    if kind == "group":
        return "At this h and r, V⁺ and V⁻ would need more experts than there are: no test is made."
    if kind in ("pivot", "weighted-pivot"):
        return _pivot(scene, moment, cell)
    return {"cusum": _cusum, "memory": _memory, "pca": _pca}[kind](scene, cell)


def whereabouts(moment: Moment) -> str:
    """Where in the tree a step is."""
    if moment.node is None:
        return {"start": "Start", "reduction": "Before the tree"}.get(moment.step.kind, "The end")
    group = (
        "everyone"
        if moment.node.kind == "root"
        else f"{moment.node.kind} of {len(moment.node.experts):,}"
    )
    return f"Depth {moment.node.depth} · {group}"


def _start(scene: Scene) -> str:
    return (
        f"Each row holds one expert's noisy scores. We assume that a better expert is at least as "
        f"good on every question, but the {count(scene.n, 'row')} came in no known order. "
        f"Press {mark('number', 'Next')} or → to see them sorted."
    )


def _reduction(scene: Scene) -> str:
    reduction = scene.trace.reduction
    assert reduction is not None
    opening = (
        f"Each cell was seen λ = {reduction.lam:g} times on average, and the paper's tree needs "
        f"{count(reduction.samples, 'complete sample')}. "
    )
    if reduction.gave_up:
        cause = "Too few even in bins" if reduction.regime == "random" else "Some cells fall short"
        return opening + (
            f"{cause}, so the paper's procedure gives up and returns a random order. It would "
            f"need λ ≈ {prose.value(reduction.lam_needed)}."
        )
    if scene.ranking.method == "pairwise":
        return prose.literal(reduction.reason)
    if reduction.regime == "bins":
        return opening + (
            f"So neighbouring questions are pooled: {count(reduction.counts.shape[1], 'bin')} of "
            f"{reduction.bin_width:,}, which the tree treats as its questions."
        )
    return opening + f"There are enough to average {reduction.averaged:,} into each entry."


def _group(scene: Scene, moment: Moment) -> str:
    round = moment.step.round
    assert round is not None
    opening = f"Take {prose.who(scene.ranking.experts, round.experts)}"
    if round.index:
        opening = f"Round {round.index + 1} keeps the {len(round.experts):,} not yet surely placed"
    place = (
        "lowest" if round.pivot_rank == 1 else f"{prose.ordinal(round.pivot_rank)} from the bottom"
    )
    opening += f". The aim is to find who is clearly below or above the pivot, the {place}."
    if all(grid.source == "all" for grid in round.grids):
        return f"{opening} On these data they are compared on all the questions at once."
    return (
        f"{opening} Questions on which they are alike add only noise, so first look for where "
        f"they differ: {count(round.tests, 'set')} of questions will be tried."
    )


def _kept(scene: Scene, cell: Cell) -> str:
    if not len(cell.blocks):
        return f"{BLOCKS} is empty, so nothing is tested here"
    questions = int((np.minimum(cell.blocks + cell.scale, scene.d) - cell.blocks).sum())
    blocks = f", in {count(len(cell.blocks), 'block')} of {cell.scale:,}" if cell.scale > 1 else ""
    return f"{BLOCKS} keeps {questions:,} of the {count(scene.d, 'question')}{blocks}"


def _cusum(scene: Scene, cell: Cell) -> str:
    return (
        "The true curves only go up and never cross, so experts can differ much only where their "
        f"mean climbs. The CUSUM measures that climb. {_kept(scene, cell)}."
    )


def _memory(scene: Scene, cell: Cell) -> str:
    selection = cell.selection
    assert isinstance(selection, MemorySelection)
    if not len(selection.above.experts) + len(selection.below.experts):
        return (
            f"No sorted group lies next to this one, so {ABOVE} and {BELOW} are imaginary experts "
            f"who score all 1 and all 0, and only the rise counts. {_kept(scene, cell)}."
        )
    dropped = int(dropped_rises(cell, selection).sum())
    return (
        f"The group lies between {ABOVE} ({_size(selection.above, 1)}) and {BELOW} "
        f"({_size(selection.below, 0)}). Where those two agree, its members must agree too, so a "
        f"rise there is dropped ({count(dropped, 'question')}). {_kept(scene, cell)}."
    )


def _size(side: Neighbourhood, score: int) -> str:
    parts = [count(len(side.experts), "expert")] if len(side.experts) else []
    if side.synthetic:
        parts.append(f"{count(side.synthetic, 'imaginary all-' + str(score) + ' row')}")
    return ", ".join(parts)


def _pivot(scene: Scene, moment: Moment, cell: Cell) -> str:
    pivot, names = moment.step.pivot, scene.ranking.experts
    assert pivot is not None
    where = "all the questions" if cell.source == "all" else BLOCKS
    opening = f"Add up each expert's scores on {where}."
    if moment.step.kind == "weighted-pivot":
        opening = "Add up again, with the weights."
    opening += f" The pivot is expert {prose.name(names[pivot.pivot])}."
    if not len(pivot.lower) + len(pivot.upper):
        return f"{opening} Everyone is within the margin that noise could explain: nobody moves."
    below = mark("lower", f"▼ {prose.who(names, pivot.lower)} below")
    above = mark("upper", f"▲ {prose.who(names, pivot.upper)} above")
    text = f"{opening} Beyond the margin that noise could explain: {below}, {above}."
    if moment.step.kind == "weighted-pivot" and cell.plain is not None:
        gained = {*pivot.lower, *pivot.upper} - {*cell.plain.lower, *cell.plain.upper}
        text += f" The plain sum had missed {len(gained) or 'none'} of them."
    return text


def _pca(scene: Scene, cell: Cell) -> str:
    weights = cell.weights
    assert weights is not None
    kept = int((weights.weights[shown_fold(weights)] > 0).sum())
    opening = (
        f"Not every block of {BLOCKS} separates these experts. PCA finds the main contrast v̂ among "
        f"the {len(weights.experts):,} not yet surely placed"
    )
    if not kept:
        return f"{opening}, but no block shows it above the noise, so there is no weighted test."
    folds = len(weights.weights)
    source = "fresh samples" if folds == 1 else f"other questions (1 of {folds} folds is drawn)"
    return (
        f"{opening}: {mark('blocks', f'{kept:,} of {len(cell.blocks):,}')} blocks show it, and get "
        f"a weight, to be used on {source}."
    )


def _split(scene: Scene, moment: Moment) -> str:
    split, names = moment.step.split, scene.ranking.experts
    assert split is not None
    assert moment.node is not None
    if not moment.node.children:
        return (
            f"No test puts any of these {len(moment.node.experts):,} experts clearly on one side "
            "of the pivot, so they stay together as a leaf. That does not prove them equal: the "
            "noise may hide a difference."
        )
    again = "P is examined again later" if scene.ranking.preset == "practical" else "P stays a leaf"
    parts = [(LOWER, split.lower), (MIDDLE, split.middle), (UPPER, split.upper)]
    listing = "; ".join(f"{label} takes {prose.who(names, part)}" for label, part in parts)
    after = f"; {again}" if len(split.middle) > 1 else ""
    return f"The group splits: {listing}. O is below I. Being in P proves nothing{after}."


def _pairs(scene: Scene) -> str:
    comparisons = scene.trace.comparisons
    assert comparisons is not None
    how = "The tree is run on each pair alone"
    if scene.ranking.method == "blocks":
        how = "Each pair is compared on the whole row, and on blocks of similar questions"
    pairs = count(scene.n * (scene.n - 1) // 2, "pair")
    return (
        f"{how}. Of the {pairs}, {prose.value(int(comparisons.below.sum()))} are decided; the grey "
        "ones are too close to call."
    )


def _refine(scene: Scene) -> str:
    refinement = scene.trace.refinement
    assert refinement is not None
    moved = int((refinement.before != refinement.after).sum())
    return (
        f"{mark('number', 'This step is no part of the paper,')} which leaves the order inside a "
        "leaf free. Here each expert is matched to curves fitted on the others. "
        f"That changes {count(moved, 'place')}, and nobody leaves their leaf."
    )


def _finish(scene: Scene) -> str:
    ranking = scene.ranking
    pairs = len(ranking.ranked) * (len(ranking.ranked) - 1) // 2
    certain = f"{int(ranking.certain.sum()):,} of the {count(pairs, 'pair')}"
    reduction = scene.trace.reduction
    if reduction is not None and reduction.gave_up:
        return "The order is random: the paper's procedure had too few observations to start."
    if ranking.method in BASELINES:
        return f"{BASELINES[ranking.method]}: this method builds no tree. Tests separate {certain}."
    inside = " Inside a tier the paper's order is random." if ranking.preset == "paper" else ""
    return (
        f"The leaves give {count(len(ranking.leaves), 'tier')}, and tests separate {certain}. "
        "Neighbouring tiers need not differ significantly, since being in P proves nothing: the "
        f"bars show the ranks that each expert could still hold.{inside}"
    )
