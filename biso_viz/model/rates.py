"""The paper's rates, up to logarithms and constants, each with the term that is active.

All have one shape: the least of a few terms, plus a few others, and never above a ceiling.
Poisson sampling with effort λ acts as full observation with noise ζ/√λ, and adds a term for the
cells that are never seen.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from biso_viz import checks
from biso_viz.arrays import Floats, Indices


@dataclass(frozen=True)
class Term:
    """n^a · d^b · (ζ/√λ)^c, or n·e^(−2λ)/λ if `unseen`."""

    name: str
    formula: str
    a: float
    b: float
    c: float
    unseen: bool = False

    def log(self, n: Floats, d: Floats, zeta: float, lam: float | None) -> Floats:
        """The natural logarithm of the term; `lam` is None under full observation."""
        if self.unseen:
            scale = -math.inf if lam is None else -2 * lam - math.log(lam)
        elif zeta == 0:
            scale = -math.inf if self.c else 0.0
        else:
            scale = self.c * (math.log(zeta) - math.log(lam or 1) / 2)
        return np.asarray(self.a * np.log(n) + self.b * np.log(d) + scale)


PAIRS = Term("few experts", "σ^(5/3)·n·d^(1/6)", 1, 1 / 6, 5 / 3)
GROUPS = Term("intermediate", "σ^(3/2)·n^(3/4)·d^(1/4)", 3 / 4, 1 / 4, 3 / 2)
CROWD = Term("low noise", "σ^(5/3)·n^(2/3)·√d", 2 / 3, 1 / 2, 5 / 3)
ROW_SUMS = Term("row sums", "σ²·n·√d", 1, 1 / 2, 2)
FLAT = Term("many experts", "σ²·n", 1, 0, 2)
UNSEEN = Term("unseen cells", "n·e^(−2λ)/λ", 1, 0, 0, unseen=True)
RANDOM = Term("random order", "n·d", 1, 1, 0)
OBLIVIOUS = Term("no memory", "σ^(4/3)·n^(2/3)·d^(1/3)", 2 / 3, 1 / 3, 4 / 3)


@dataclass(frozen=True)
class Rate:
    """A rate at one point: its `value`, and the largest part of it, the `active` term.

    In formulas, σ stands for ζ/√λ, or ζ under full observation.
    """

    value: float
    active: Term

    @property
    def term(self) -> str:
        """The name of the active term."""
        return self.active.name

    @property
    def formula(self) -> str:
        """The formula of the active term."""
        return self.active.formula

    def __float__(self) -> float:
        return self.value

    def __repr__(self) -> str:
        return f"Rate({self.value:.4g}, {self.term}: {self.formula})"


@dataclass(frozen=True)
class Bound:
    """min(min(least) + Σ added, ceiling)."""

    least: tuple[Term, ...]
    added: tuple[Term, ...]
    ceiling: Term

    @property
    def terms(self) -> tuple[Term, ...]:
        return (*self.least, *self.added, self.ceiling)

    def grid(
        self, n: ArrayLike, d: ArrayLike, zeta: float, lam: float | None
    ) -> tuple[Indices, Floats, Floats]:
        """At each (n, d): the active term's index in `terms`, its logarithm, and the rate's."""
        sizes = np.asarray(n, dtype=np.float64), np.asarray(d, dtype=np.float64)
        logs = np.stack([term.log(*sizes, zeta, lam) for term in self.terms])
        split = len(self.least)
        parts = np.concatenate([logs[:split].min(axis=0)[None], logs[split:-1]])
        # On a boundary the earlier term is named, whichever way rounding falls.
        smallest = (logs[:split] <= parts[0] + 1e-9).argmax(axis=0)
        largest = (parts >= parts.max(axis=0) - 1e-9).argmax(axis=0)
        active = np.where(largest == 0, smallest, split - 1 + largest)
        active = np.where(parts.max(axis=0) > logs[-1] + 1e-9, len(logs) - 1, active)
        leading = np.minimum(parts.max(axis=0), logs[-1])
        return active, leading, np.minimum(np.logaddexp.reduce(parts, axis=0), logs[-1])

    def at(self, n: float, d: float, zeta: float, lam: float | None) -> Rate:
        """The rate at one point."""
        n, d = checks.number("n", n, 1, 1e100), checks.number("d", d, 1, 1e100)
        lam = None if lam is None else checks.number("lam", lam, strict=True)
        active, _, total = self.grid(n, d, checks.number("zeta", zeta), lam)
        return Rate(min(math.exp(total), n**self.ceiling.a * d), self.terms[int(active)])


MINIMAX = Bound((PAIRS, GROUPS, ROW_SUMS, CROWD), (FLAT, UNSEEN), RANDOM)
OBLIVIOUS_TREE = Bound((PAIRS, OBLIVIOUS, ROW_SUMS), (FLAT, UNSEEN), RANDOM)
SUMS = Bound((ROW_SUMS,), (), RANDOM)
# nd/max(n, d)^(2/3) is the lesser of n·d^(1/3) and n^(1/3)·d.
MATRIX = Bound(
    (
        Term("row by row", "σ^(4/3)·n·d^(1/3)", 1, 1 / 3, 4 / 3),
        Term("both ways", "σ·√(n·d)", 1 / 2, 1 / 2, 1),
        Term("column by column", "σ^(4/3)·n^(1/3)·d", 1 / 3, 1, 4 / 3),
        Term("cell by cell", "σ²·n·d", 1, 1, 2),
    ),
    (FLAT,),
    Term("any guess", "n·d", 1, 1, 0),
)
_ONE_ROW = Term("random order", "d", 0, 1, 0)
MAX_LOSS = Bound(
    (
        Term("change points", "d^(1/6)/λ^(5/6)", 0, 1 / 6, 5 / 3),
        Term("row sums", "√d/λ", 0, 1 / 2, 2),
    ),
    (),
    _ONE_ROW,
)
BLOCKS_MAX_LOSS = Bound((Term("blocks", "d^(1/4)/λ^(3/4)", 0, 1 / 4, 3 / 2),), (), _ONE_ROW)


def minimax_rate(n: float, d: float, zeta: float = 1.0, lam: float | None = None) -> Rate:
    """R_F(n, d, ζ), which no method beats and the tree with memory reaches (Theorems 2.1, 2.3).

    With `lam`, the rate under partial observations, R_F(n, d, ζ/√λ) + n·e^(−2λ)/λ (4.1, 4.3).
    """
    return MINIMAX.at(n, d, zeta, lam)


def oblivious_rate(n: float, d: float, zeta: float = 1.0, lam: float | None = None) -> Rate:
    """The bound on the loss of the oblivious tree, π̂_HT (Theorem 2.2)."""
    return OBLIVIOUS_TREE.at(n, d, zeta, lam)


def row_sums_rate(n: float, d: float, zeta: float = 1.0) -> Rate:
    """The loss of sorting by row sums as the paper states it, ζ²·n·√d.

    Below ζ = 1, row sums can do worse than this: see docs/paper.md.
    """
    return SUMS.at(n, d, zeta, None)


def matrix_rate(n: float, d: float, *, lam: float = 1.0) -> Rate:
    """The minimax error of estimating M itself, at ζ = 1 (Corollary 4.4)."""
    return MATRIX.at(n, d, 1.0, lam)


def max_loss_rate(d: float, *, lam: float = 1.0) -> Rate:
    """The minimax rate of the max loss l∞ at ζ = 1, which π̂_PC reaches (Proposition 4.6)."""
    return MAX_LOSS.at(1, d, 1.0, lam)


def blocks_max_loss_rate(d: float, *, lam: float = 1.0) -> Rate:
    """The max loss of Mao, Pananjady and Wainwright's comparisons by blocks, at ζ = 1."""
    return BLOCKS_MAX_LOSS.at(1, d, 1.0, lam)
