"""The families that `simulate` knows by name, each with a size at which it makes its point."""

from collections.abc import Callable
from dataclasses import dataclass

from numpy.random import Generator

from biso_viz.arrays import Floats
from biso_viz.model import families, toys


@dataclass(frozen=True)
class Family:
    """`build(n, d, rng)` draws a bi-isotonic matrix; n, d and zeta are the defaults."""

    build: Callable[[int, int, Generator], Floats]
    n: int
    d: int
    zeta: float


FAMILIES: dict[str, Family] = {
    "terraces": Family(families.terraces, 32, 1024, 0.03),
    "smooth": Family(families.smooth, 32, 256, 0.5),
    "rectangles": Family(families.rectangles, 32, 512, 0.5),
    "cliff": Family(families.cliff, 32, 1024, 0.5),
    "stairs": Family(families.stairs, 64, 1024, 0.125),
    "logistic": Family(families.logistic, 32, 256, 0.5),
    "staircases": Family(families.staircases, 32, 512, 0.25),
    "hardest": Family(families.hardest, 32, 512, 0.25),
    "identical": Family(families.identical, 32, 256, 0.5),
    "toy-change-point": Family(toys.change_point, 6, 256, 0.2),
    "toy-pca": Family(toys.pca, 6, 256, 0.1),
    "toy-memory-width": Family(toys.memory_width, 16, 480, 0.1),
    "toy-memory-cusum": Family(toys.memory_cusum, 16, 512, 0.2),
}
