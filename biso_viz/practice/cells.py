"""The answers summed up cell by cell, which is all that the practical preset needs."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from biso_viz.arrays import Floats, Indices


@dataclass(frozen=True, eq=False)
class Cells:
    """n×d sums and counts of answers."""

    sums: Floats
    counts: Floats

    @cached_property
    def means(self) -> Floats:
        """Each cell's mean score, and 0 where there is none."""
        return self.sums if self.counts.max() <= 1 else self.sums / np.maximum(self.counts, 1)

    @cached_property
    def balanced(self) -> bool:
        """Whether every cell has the same positive number of answers."""
        return bool(0 < self.counts.min() == self.counts.max())

    @cached_property
    def question_means(self) -> Floats:
        return ratio(self.sums.sum(axis=0), self.counts.sum(axis=0))

    def take(self, experts: Indices) -> "Cells":
        return Cells(self.sums[experts], self.counts[experts])

    def reorder(self, questions: Indices) -> "Cells":
        return Cells(self.sums.take(questions, axis=1), self.counts.take(questions, axis=1))


def ratio(top: Floats, bottom: Floats) -> Floats:
    """top / bottom, and 0 where there is nothing to divide by."""
    return np.asarray(np.divide(top, bottom, out=np.zeros(np.shape(top)), where=bottom > 0))
