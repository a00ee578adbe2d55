"""The methods that the tree is measured against. None of them has tiers."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from biso_viz import progress
from biso_viz.arrays import Floats, Indices, Mask
from biso_viz.certainty.pair_tests import CHUNK, PairTest, PairTester
from biso_viz.certainty.proofs import ListedPairs, TestedPairs
from biso_viz.certainty.relation import acyclic_pairs
from biso_viz.engine.noise import SMALLEST
from biso_viz.engine.pca import top_direction
from biso_viz.engine.pooled import PooledSample
from biso_viz.engine.tally import Tally
from biso_viz.estimators.effects import row_means
from biso_viz.estimators.estimate import Estimate, RankOptions
from biso_viz.estimators.groups import merge_groups, separate_groups
from biso_viz.estimators.isotonic import fit_bi_isotonic
from biso_viz.estimators.leaf_order import fingerprints
from biso_viz.estimators.records import Comparisons

MAX_LEAST_SQUARES_WORK = math.factorial(7) * 256  # orders × questions


def spectral_scores(tally: Tally) -> Floats:
    """The top left singular vector of the residuals from question means."""
    residuals = (tally.means - tally.question_means) * (tally.counts > 0)
    scores = top_direction(residuals, None)[1]
    return scores if scores @ residuals.sum(axis=1) >= 0 else -scores


def least_squares_places(tally: Tally) -> Floats:
    """Each expert's place in the order whose bi-isotonic fit is the best of all n! orders.

    Adding rows never lowers the error, so an order is abandoned once its start is too costly.
    """
    n, d = tally.sums.shape
    if math.factorial(n) * d > MAX_LEAST_SQUARES_WORK:
        raise ValueError(
            f"method='least-squares' tries all n! orders, and takes n!·d up to "
            f"{MAX_LEAST_SQUARES_WORK:,}; data is {n:,}×{d:,}. Use method='memory'."
        )

    def error(rows: list[int]) -> float:
        Y, weights = tally.means[rows], tally.counts[rows]
        return (
            float((weights * (fit_bi_isotonic(Y, weights) - Y) ** 2).sum()) if weights.any() else 0
        )

    alone = [error([expert]) for expert in range(n)]
    best: list[int] = np.argsort(row_means(tally), kind="stable").tolist()
    least = error(best)

    def extend(start: list[int], rest: list[int]) -> None:
        nonlocal best, least
        for expert in rest:
            rows, later = [*start, expert], [other for other in rest if other != expert]
            bound = error(rows) + sum(alone[other] for other in later)
            if bound < least - 1e-12:
                if later:
                    extend(rows, later)
                else:
                    best, least = rows, bound

    extend([], best)
    return np.argsort(best).astype(np.float64)


def by_score(score: Callable[[Tally], Floats]) -> Callable[[PooledSample, RankOptions], Estimate]:
    """The estimator that sorts by a score. What is certain comes from tests on row sums."""

    def estimator(sample: PooledSample, options: RankOptions) -> Estimate:
        tally = sample.tally
        order = np.lexsort([fingerprints(tally), np.round(score(tally), 11)])
        proof = TestedPairs(tally, sample.noise, (), options.delta)
        groups = None if score is row_means else separate_groups(tally)
        return merge_groups(Estimate.without_tree(order, proof=proof), tally, groups)

    return estimator


@progress.stage("Comparing on blocks")
def by_blocks(sample: PooledSample, options: RankOptions, length: int | None = None) -> Estimate:
    """Comparisons in the manner of Mao, Pananjady and Wainwright (2020).

    One expert is below another if the whole row or some block of questions says so beyond its
    noise. The order respects those pairs, and otherwise follows row sums. `length` replaces the
    usual blocks (see `block_partitions`) by runs of that many consecutive columns.
    """
    tally = sample.tally
    n, d = tally.sums.shape
    partitions = [np.zeros(d, dtype=np.intp), *block_partitions(sample, length)]
    tests = sum(int(labels.max()) + 1 for labels in partitions) * max(n * (n - 1), 1)
    threshold = float(-ndtri(options.delta / tests))
    compare = _compare_sums if tally.balanced and sample.noise.gaussian else _compare_shared
    below = acyclic_pairs(compare(sample, partitions, threshold))

    waiting, means = below.sum(axis=0), row_means(tally)
    order: Indices = np.empty(n, dtype=np.intp)
    for place in range(n):
        order[place] = expert = np.argmin(np.where(waiting == 0, means, np.inf))
        waiting -= below[expert]
        waiting[expert] = -1
    estimate = Estimate.without_tree(order, proof=ListedPairs(below))
    return replace(estimate, comparisons=Comparisons(below, below.sum(axis=0)))


def block_partitions(sample: PooledSample, length: int | None = None) -> list[Indices]:
    """Ways to cut the questions into two blocks or more, each as a block number per question.

    Mao et al. put questions of similar mean together. That gives the √d blocks behind their rate
    only with about d experts, and a single block with few. So runs of √d consecutive questions
    are tested too: they reach the same rate with any number of experts.
    """
    if length is not None and length < 1:
        raise ValueError(f"A block's length must be at least 1 column; got {length}.")
    n, d = sample.tally.sums.shape
    partitions = [np.arange(d) // (length or round(math.sqrt(d)))]
    # Question means closer than their own noise cannot be told apart.
    width = max(sample.zeta * math.sqrt(2 * math.log(2 * d) / n), 1 / 64)
    if length is None and width < 1:
        bins = np.floor(sample.tally.question_means / width)
        partitions.append(np.unique(bins, return_inverse=True)[1])
    return [labels for labels in partitions if labels.any()]


def _compare_sums(sample: PooledSample, partitions: list[Indices], threshold: float) -> Mask:
    """What `_compare_shared` finds on complete Gaussian data, with many blocks at a time."""
    tally, noise = sample.tally, sample.noise
    n = len(tally.sums)
    scores = np.concatenate(
        [
            np.array([np.bincount(labels, row) for row in tally.means]).T
            / np.sqrt(np.bincount(labels) / tally.counts[0, 0])[:, None]
            for labels in partitions
        ]
    )  # blocks × experts, with the noise of one answer
    levels = np.ones(n) if noise.levels is None else noise.levels
    margins = threshold * max(noise.zeta, SMALLEST) * np.sqrt(levels[:, None] + levels)
    scores = scores[np.ptp(scores, axis=1) > margins.min()]
    below = np.zeros((n, n), dtype=np.bool_)
    parts = min(len(scores) * n**2 // CHUNK, len(scores)) + 2
    for some in progress.each(np.array_split(scores, parts)):
        below |= (some[:, None, :] - some[:, :, None] > margins).any(axis=0)
    return below


def _compare_shared(sample: PooledSample, partitions: list[Indices], threshold: float) -> Mask:
    """The pairs that some block decides, on the questions that both experts answered."""
    n = len(sample.tally.sums)
    tester, everyone = PairTester(sample.tally, sample.noise), np.arange(n)
    blocks = [(labels, block) for labels in partitions for block in range(labels.max() + 1)]
    below = np.zeros((n, n), dtype=np.bool_)
    for labels, block in progress.each(blocks):
        test = PairTest(None, everyone, 1.0 * (labels == block), threshold)
        below |= tester.below(test, everyone, everyone)
    return below


def shuffle(sample: PooledSample, options: RankOptions) -> Estimate:
    return random_order(len(sample.tally.sums), options.seed)


def random_order(n: int, seed: int) -> Estimate:
    return Estimate.without_tree(np.random.default_rng(seed).permutation(n))
