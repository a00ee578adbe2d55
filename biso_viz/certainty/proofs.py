"""What stands behind `Ranking.certain`. Pairs are only worked out when they are asked for."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from biso_viz.arrays import Floats, Indices, Mask
from biso_viz.certainty.pair_tests import PairTest, PairTester, planned_tests, question_weights
from biso_viz.engine.noise import Noise
from biso_viz.engine.tally import Tally
from biso_viz.records import Evidence

Witness = tuple[int | None, Floats]
"""The node at which a pair was certified (None for row sums), and the questions' weights."""


@dataclass(frozen=True, eq=False)
class TestedPairs:
    """Simultaneous tests at level δ: on row sums, and on the directions in `evidence`."""

    tally: Tally
    noise: Noise
    evidence: tuple[Evidence, ...]
    delta: float

    def pairs(self, n: int) -> Mask:
        below = np.zeros((n, n), dtype=np.bool_)
        for test in self._tests():
            where = np.s_[:] if len(test.experts) == n else np.ix_(test.experts, test.experts)
            below[where] |= self._tester.below(test, test.experts, test.experts)
        return below

    def witness(self, lower: int, upper: int) -> Witness | None:
        pair = np.array([lower, upper])
        for test in self._tests():
            if np.isin(pair, test.experts).all() and self._tester.below(test, pair[:1], pair[1:]):
                return test.node, test.weights
        return None

    def _tests(self) -> Iterator[PairTest]:
        return planned_tests(self.evidence, self.tally, self.noise, self.delta)

    @cached_property
    def _tester(self) -> PairTester:
        return PairTester(self.tally, self.noise)


@dataclass(frozen=True, eq=False)
class PivotPairs:
    """The paper preset: two experts whose scores in one pivot differ by more than its margin."""

    evidence: tuple[Evidence, ...]
    columns: Indices  # for each question, the column of the tree's matrix; −1 if it has none

    def pairs(self, n: int) -> Mask:
        below = np.zeros((n, n), dtype=np.bool_)
        for found in self.evidence:
            for scores, margins in zip(found.scores, found.margins, strict=True):
                below[np.ix_(found.experts, found.experts)] |= (scores + margins)[:, None] < scores
        return below

    def witness(self, lower: int, upper: int) -> Witness | None:
        for found in self.evidence:
            if lower in found.experts and upper in found.experts:
                i, j = np.searchsorted(found.experts, [lower, upper])
                for test in np.flatnonzero(
                    (found.scores + found.margins)[:, i] < found.scores[:, j]
                ):
                    weights = question_weights(found.directions[test], self.columns.max() + 1)
                    return found.node, np.append(weights, 0)[self.columns]
        return None


@dataclass(frozen=True, eq=False)
class ListedPairs:
    """Pairs that a method decided one by one; None if it claims nothing."""

    below: Mask | None = None

    def pairs(self, n: int) -> Mask:
        return np.zeros((n, n), dtype=np.bool_) if self.below is None else self.below

    def witness(self, lower: int, upper: int) -> None:
        return None


Proof = TestedPairs | PivotPairs | ListedPairs
