"""π̂_WM, π̂_HT and π̂_HT without PCA: one TreeSort, fed and finished as each preset requires."""

from dataclasses import dataclass, replace

import numpy as np

from biso_viz.arrays import Floats
from biso_viz.certainty.proofs import PivotPairs, TestedPairs
from biso_viz.engine.pooled import PooledSample
from biso_viz.engine.samples import FreshSamples
from biso_viz.engine.tree_sort import samples_needed, tree_sort
from biso_viz.estimators.effects import adjusted_means
from biso_viz.estimators.estimate import Estimate
from biso_viz.estimators.leaf_order import fingerprints, order_leaves
from biso_viz.estimators.refinement import refine
from biso_viz.presets import Settings
from biso_viz.wording import counted


@dataclass(frozen=True)
class RankOptions:
    """The arguments of `rank` that reach the estimators."""

    method: str
    delta: float
    rounds: int
    seed: int
    record: bool
    refine: bool

    def settings(
        self, preset: str, shape: tuple[int, ...], zeta: float, semi_random: bool = False
    ) -> Settings:
        n, d = shape[-2:]
        memory, pca = self.method == "memory", self.method != "no-pca"
        return Settings(preset, n, d, zeta, self.delta, self.rounds, memory, pca, semi_random)


def paper_tree(Y: Floats, zeta: float, options: RankOptions, semi_random: bool = False) -> Estimate:
    """The paper's estimator on k×n×d independent samples."""
    k, n, d = Y.shape
    needed = samples_needed(n, options.rounds)
    if k < needed:
        raise ValueError(
            f"data has {counted(k, 'sample')} of the matrix, and the paper preset needs "
            f"{needed} (6 × rounds × ⌈log₂ n⌉, with rounds = {options.rounds} and n = {n}). "
            f"Pass a {needed}×{n}×{d} array, or use preset='practical', which needs one."
        )
    # The thresholds need ζ > 0, and rounding errors rule out less than 10⁻¹⁵.
    zeta = max(zeta or (n * d) ** -2.0, 1e-15)
    samples = FreshSamples(Y[: max(needed, 1)])
    settings = options.settings("paper", Y.shape, zeta, semi_random)
    sorted_tree = tree_sort(samples, settings, options.record)
    rng = np.random.default_rng(options.seed)
    leaves = tuple(rng.permutation(leaf.experts) for leaf in sorted_tree.tree.leaves())
    proof = PivotPairs(sorted_tree.evidence, np.arange(d))
    return Estimate(leaves, proof, sorted_tree.tree, sorted_tree.splits, samples, settings)


def practical_tree(sample: PooledSample, options: RankOptions) -> Estimate:
    """The same steps on one set of answers."""
    tally = sample.tally
    settings = options.settings("practical", tally.sums.shape, sample.zeta)
    if sample.specialists:
        settings = replace(settings, select=False)
    sorted_tree = tree_sort(sample, settings, options.record)
    fingerprint = fingerprints(tally)
    leaves = order_leaves(sorted_tree, adjusted_means(tally), fingerprint)
    refinement = None
    if options.refine and not sample.specialists:
        refinement = refine(tally, sample.noise, leaves, fingerprint)
    if refinement:
        leaves = np.split(refinement.after, np.cumsum(list(map(len, leaves)))[:-1])
    proof = TestedPairs(tally, sample.noise, sorted_tree.evidence, options.delta)
    return Estimate(
        tuple(leaves),
        proof,
        sorted_tree.tree,
        sorted_tree.splits,
        sample,
        settings,
        refinement=refinement,
    )
