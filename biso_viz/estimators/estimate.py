"""What every estimator returns."""

from dataclasses import dataclass

import numpy as np

from biso_viz.arrays import Indices
from biso_viz.certainty.proofs import ListedPairs, Proof
from biso_viz.engine.pooled import PooledSample
from biso_viz.engine.samples import FreshSamples
from biso_viz.estimators.records import Comparisons, Reduction
from biso_viz.estimators.refinement import Refinement
from biso_viz.presets import Settings
from biso_viz.records import Node, Split, Tree


@dataclass(frozen=True, eq=False)
class Estimate:
    """Groups of experts, worst first and each in order, with the records of how they came about."""

    leaves: tuple[Indices, ...]
    proof: Proof
    tree: Tree
    splits: tuple[Split, ...] = ()
    samples: FreshSamples | PooledSample | None = None
    settings: Settings | None = None
    reduction: Reduction | None = None
    comparisons: Comparisons | None = None
    refinement: Refinement | None = None

    @classmethod
    def without_tree(cls, *leaves: Indices, proof: Proof | None = None) -> "Estimate":
        root = Node(0, "root", np.arange(sum(map(len, leaves))), 0, None)
        return cls(leaves, proof or ListedPairs(), Tree((root,)))
