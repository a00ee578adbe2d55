"""Where each step gets its data. The paper takes fresh samples; see also practice/pooled.py."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from biso_viz.arrays import Floats, Indices
from biso_viz.engine.encode import Encoded, encode_matrix

SAMPLES_PER_ROUND = 6


@dataclass(frozen=True, eq=False)
class Folds:
    """The four samples of the PCA step, as blocks × folds × experts from block `offset` on.

    `second` is None where there is nothing to debias with. `last` has blocks and folds on one axis.
    """

    first: Floats
    second: Floats | None
    third: Floats
    last: Encoded
    offset: int = 0


class Samples(Protocol):
    """The data of every round. Rounds are counted through the tree: t·rounds + τ."""

    def for_selection(self, round_number: int) -> tuple[Floats, Floats | None]:
        """Each cell's sum of answers, and their count unless it is 1 throughout."""

    def for_pivot(self, round_number: int, experts: Indices) -> Encoded: ...

    def for_pca(self, round_number: int, experts: Indices) -> Folds: ...


@dataclass(frozen=True, eq=False)
class FreshSamples:
    """Independent copies of the matrix, of which each round uses the next six."""

    Y: Floats

    def for_selection(self, round_number: int) -> tuple[Floats, None]:
        return self.Y[SAMPLES_PER_ROUND * round_number], None

    def for_pivot(self, round_number: int, experts: Indices) -> Encoded:
        return Encoded(self._encode(round_number, 1, experts))

    def for_pca(self, round_number: int, experts: Indices) -> Folds:
        first, second, third = (
            self._encode(round_number, index, experts)[:, None] for index in (2, 3, 4)
        )
        return Folds(first, second, third, Encoded(self._encode(round_number, 5, experts)))

    def _encode(self, round_number: int, index: int, experts: Indices) -> Floats:
        return encode_matrix(self.Y[SAMPLES_PER_ROUND * round_number + index, experts].T, padding=1)


def mean_curve(sums: Floats, counts: Floats | float) -> Floats:
    """A mean expert ȳ, drawn straight across questions that nobody in the set answered."""
    if isinstance(counts, np.ndarray) and not counts.all():
        seen = np.flatnonzero(counts)
        if not len(seen):
            return np.zeros_like(sums)
        return np.interp(np.arange(len(sums)), seen, sums[seen] / counts[seen])
    return sums / counts
