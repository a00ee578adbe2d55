"""Turn a finished round into records. Nothing here takes part in a decision of the tree."""

import numpy as np

from biso_viz.arrays import Floats, Indices
from biso_viz.engine.dimension_reduction import describe_cusum
from biso_viz.engine.double_trisection import Trisection
from biso_viz.engine.encode import block_table, padded_length
from biso_viz.engine.pca import learn_weights
from biso_viz.records import (
    Cell,
    CusumSelection,
    Direction,
    Evidence,
    Grid,
    MemorySelection,
    Round,
    Source,
)

DETAILED_NODES = 400  # the cells of later nodes are left to be recomputed on demand


def record_round(result: Trisection, node: int, index: int) -> Round:
    experts, count = result.group.experts, result.blocks.shape[0]
    shown = 0 if node >= DETAILED_NODES else 1 + (len(experts) >= 8) + (len(experts) >= 24)
    cells = tuple(_cell_of(result, test) for test in _story(result, node)[:shown])
    sides = (experts[side] for side in result.sides())
    return Round(node, index, experts, result.group.rank, count, _grids(result), cells, *sides)


def record_cell(
    result: Trisection, source: Source, height: float, scale: int, window: float | None = None
) -> Cell:
    group, memory, settings = result.group, result.memory, result.group.settings
    selection: CusumSelection | MemorySelection | None = None
    if source == "cusum":
        selection = describe_cusum(memory.mean_expert, memory.size, settings, height, scale)
    elif source == "memory":
        selection = memory.describe(height, scale, window)
    row = 0 if source == "all" else int(np.searchsorted(settings.heights, height))
    candidate = result.cells[source][row, scale.bit_length() - 1]
    if candidate < 0:
        return Cell(source, height, scale, selection, np.zeros(0, dtype=np.intp), None, None, None)
    blocks = result.blocks.indices[slice(*result.blocks.indptr[candidate : candidate + 2])]
    plain, *weighted = (
        result.pivots.record(int(test), group.experts, group.rank)
        for test in np.flatnonzero(result.tested == candidate)
    )
    weights = None
    if result.folds is not None and result.learners[candidate]:
        undecided = result.pivots.undecided[candidate]
        learned = learn_weights(
            result.folds, blocks[None].astype(np.intp), undecided[None], settings
        )
        weights = learned.record(group.experts, undecided)
    starts = block_table(padded_length(settings.d))[1][blocks]
    return Cell(
        source, height, scale, selection, starts, plain, weights, next(iter(weighted), None)
    )


def collect_evidence(result: Trisection, node: int) -> Evidence:
    experts, pivots, strengths = result.group.experts, result.pivots, _strengths(result)
    by_strength = np.argsort(-strengths, kind="stable")
    strongest = by_strength[: np.clip(20_000 // len(experts), 6, 48)]
    # Weak directions neither order a leaf nor certify a pair.
    telling = [*strongest[:1].tolist(), *strongest[strengths[strongest] > 2.5].tolist()]
    kept = sorted(
        {*telling, *_decisive(result, by_strength)},
        key=lambda test: -strengths[test],
    )
    return Evidence(
        node,
        experts,
        len(result.tested),
        tuple(_direction(result, test) for test in kept),
        strengths[kept],
        float(strengths[0]) if "all" in result.cells else -np.inf,
        pivots.scores[kept],
        pivots.errors[kept],
        pivots.margins[kept],
    )


def _strengths(result: Trisection) -> Floats:
    """How far each test's scores spread beyond their noise: χ², as a z-score (Wilson–Hilferty)."""
    scores, precisions = result.pivots.scores, result.pivots.errors**-2.0
    centres = (scores * precisions).sum(axis=1) / np.maximum(precisions.sum(axis=1), 1e-300)
    chi2 = ((scores - centres[:, None]) ** 2 * precisions).sum(axis=1)
    df = np.maximum((precisions > 0).sum(axis=1) - 1, 1)
    return np.asarray((np.cbrt(chi2 / df) - 1 + 2 / (9 * df)) * np.sqrt(4.5 * df))


def _decisive(result: Trisection, preferred: Indices) -> list[int]:
    """A few tests that between them make every move. Of equals, the first in `preferred`."""
    left, chosen = result.pivots.verdicts[preferred] != 0, []
    while left.any():
        best = np.argmax(left.sum(axis=1))
        chosen.append(int(preferred[best]))
        left = left & ~left[best]
    return chosen


def _story(result: Trisection, node: int) -> list[int]:
    """The decisive tests, the plainest where several would do; or else the nearest miss."""
    source = np.zeros(result.blocks.shape[0] + 1)
    for number, cells in reversed(list(enumerate(result.cells.values()))):
        source[cells] = number
    weighted = np.arange(len(result.tested)) >= result.blocks.shape[0]
    strengths, source = _strengths(result), source[result.tested]
    preferred = np.lexsort([-strengths, source, weighted])
    chosen: list[int] = []
    if node == 0 and "cusum" in result.cells:  # the root has no neighbours to remember
        chosen = _decisive(
            result, preferred[source[preferred] <= list(result.cells).index("cusum")]
        )
    moved = result.pivots.verdicts != 0
    told = moved[chosen].any(axis=0)
    chosen += (test for test in _decisive(result, preferred) if (moved[test] & ~told).any())
    return chosen or np.argsort(-strengths, kind="stable")[:1].tolist()


def _cell_of(result: Trisection, test: int) -> Cell:
    """The cell of the plainest source, and then of the greatest height, that led to a test."""
    source, places = next(
        (source, places)
        for source, cells in result.cells.items()
        if len(places := np.argwhere(cells == result.tested[test]))
    )
    height = 0.0 if source == "all" else float(result.group.settings.heights[places[-1, 0]])
    return record_cell(result, source, height, 1 << int(places[-1, 1]))


def _grids(result: Trisection) -> tuple[Grid, ...]:
    settings, count = result.group.settings, result.blocks.shape[0]
    moved = result.pivots.verdicts != 0
    either = moved[:count].copy()
    either[result.tested[count:]] |= moved[count:]
    tallies: list[Indices] = [
        np.append(tally, 0)  # for the cells marked −1
        for tally in (
            np.diff(result.blocks.indptr),
            either.sum(axis=1),
            (either & ~moved[:count]).sum(axis=1),
        )
    ]
    return tuple(
        Grid(source, np.zeros(1), settings.scales[:1], *(t[cells[:, :1]] for t in tallies))
        if source == "all"
        else Grid(source, settings.heights, settings.scales, *(t[cells] for t in tallies))
        for source, cells in result.cells.items()
    )


def _direction(result: Trisection, test: int) -> Direction:
    scales, starts = block_table(padded_length(result.group.settings.d))
    count = result.blocks.shape[0]
    if test < count or result.weights is None or result.folds is None:
        blocks = result.blocks.indices[result.blocks.indptr[test] : result.blocks.indptr[test + 1]]
        return Direction(int(scales[blocks[0]]), 1, starts[blocks], None)
    entries = slice(*result.weights.indptr[test - count : test - count + 2])
    folds = result.folds.first.shape[1]
    blocks, fold = np.divmod(result.weights.indices[entries], folds)
    blocks += result.folds.offset
    weights = result.weights.data[entries].copy()
    return Direction(int(scales[blocks[0]]), folds, starts[blocks] + fold, weights)
