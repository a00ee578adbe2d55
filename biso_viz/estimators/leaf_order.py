"""The order inside each leaf, as far as the tree's own tests give one. The paper leaves it free."""

import numpy as np

from biso_viz.arrays import Floats, Indices
from biso_viz.engine.tally import Tally
from biso_viz.engine.tree_sort import SortedTree

SIGNIFICANT = 3.0  # z-score of a direction that is worth following
LEAD = 1.5  # by which it must beat plain means: leaving those too readily costs accuracy


def order_leaves(sorted_tree: SortedTree, plain: Floats, tiebreak: Floats) -> list[Indices]:
    """Sort each leaf along its strongest direction, or else its nearest ancestor's, or `plain`."""
    scores = plain.copy()
    for evidence in sorted_tree.evidence:  # parents come before their children
        experts, strongest = evidence.experts, evidence.strengths[0]
        if len(experts) < len(sorted_tree.tree.nodes[evidence.node].experts):
            continue
        if strongest > max(SIGNIFICANT, evidence.plain_strength + LEAD):
            scores[experts] = _shrunk(evidence.scores[0], evidence.errors[0])
        elif evidence.plain_strength > SIGNIFICANT:
            scores[experts] = plain[experts]
    keys = np.round([tiebreak, plain, scores], 11)
    leaves = (leaf.experts for leaf in sorted_tree.tree.leaves())
    return [leaf[np.lexsort(keys[:, leaf])] for leaf in leaves]


def _shrunk(scores: Floats, errors: Floats) -> Floats:
    """Pull each score toward the group's mean, the more so the fewer answers it rests on."""
    known = np.isfinite(errors)
    spread = max(np.mean(scores[known] ** 2 - errors[known] ** 2), np.min(errors) ** 2 / 10)
    return np.asarray(scores * spread / (spread + errors**2))


def fingerprints(tally: Tally) -> Floats:
    """A number for each expert that depends on their answers alone, to break ties by.

    With it, the order in which the experts came changes nothing.
    """
    weights = np.random.default_rng(0).random((2, tally.sums.shape[1]))
    return np.asarray((tally.sums * weights[0] + tally.counts * weights[1]).sum(axis=1))
