"""The instances over which a sweep takes its worst case.

One instance shows no rate: it is easy at some sizes and hopeless at others. A ladder offers many
difficulties at every size, so that each method meets the one that suits it least.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.random import Generator

from biso_viz.arrays import Floats
from biso_viz.model.catalogue import FAMILIES

Build = Callable[[Generator], Floats]


def shifted_stairs(n: int, d: int, steps: int, moved: int, width: int, rng: Generator) -> Floats:
    """Equal steps from 0 to 1; the better half climbs `moved` of them `width` questions early."""
    cuts = np.tile(np.arange(1, steps + 1) * d // (steps + 1), (2, 1))
    cuts[1, rng.choice(steps, moved, replace=False)] -= width
    rows = np.stack([np.searchsorted(row, np.arange(d), side="right") for row in cuts]) / steps
    return np.asarray(rows[(np.arange(n) >= n // 2).astype(np.intp)])


def banded_stairs(n: int, d: int, steps: int, width: int, rng: Generator) -> Floats:
    """As many bands of experts as steps; within a band, the better half takes one step early."""
    half = np.arange(n) * 2 * steps // n
    # A band that comes later keeps the gains of all those before it.
    gained = (half[:, None] + 1) // 2 > rng.permutation(steps)
    cuts = np.arange(1, steps + 1) * d // (steps + 1) - width * gained
    return np.stack([np.searchsorted(row, np.arange(d), side="right") for row in cuts]) / steps


@dataclass(frozen=True)
class Stairs:
    """`shifted_stairs` for each (steps, moved) in `shapes`, and each width that fits."""

    shapes: tuple[tuple[int, int], ...]

    def __call__(self, n: int, d: int) -> Iterator[tuple[str, Build]]:
        for steps, moved in self.shapes:
            for width in _widths(d, steps):
                name = f"{moved} of {steps} steps by {width}"
                yield name, partial(shifted_stairs, n, d, steps, moved, width)


def _bands(n: int, d: int) -> Iterator[tuple[str, Build]]:
    for steps in 8, 16:
        for width in _widths(d, steps):
            yield f"{steps} bands by {width}", partial(banded_stairs, n, d, steps, width)


def _widths(d: int, steps: int) -> list[int]:
    """The powers of two up to the length of a step."""
    return [1 << power for power in range((d // (steps + 1)).bit_length())]


LADDERS: dict[str, Callable[[int, int], Iterator[tuple[str, Build]]]] = {
    "shifted-stairs": Stairs(
        tuple((b, q) for b in (1, 4, 16, 32) for q in sorted({1, round(math.sqrt(b)), b}))
    ),
    "few-stairs": Stairs(((1, 1), (4, 2), (16, 4))),
    "banded-stairs": _bands,
}


def instances(names: tuple[str, ...], n: int, d: int) -> dict[str, Build | None]:
    """Each rung of the named ladders with its builder, and each named family with None."""
    found: dict[str, Build | None] = {}
    for name in names:
        found.update({name: None} if name in FAMILIES else LADDERS[name](n, d))
    return found
