"""The families that `simulate` knows by name, each with a size at which it makes its point."""

from collections.abc import Callable
from dataclasses import dataclass

from numpy.random import Generator

from biso_viz.arrays import Floats
from biso_viz.model import families, priors, toys


@dataclass(frozen=True)
class Family:
    """`build(n, d, rng)` draws a bi-isotonic matrix; n, d and zeta are the defaults.

    A `tuned` family hides its signal in the noise, so its `build` also takes ζ and λ.
    """

    build: Callable[..., Floats]
    n: int
    d: int
    zeta: float
    tuned: bool = False

    def draw(self, n: int, d: int, rng: Generator, zeta: float, lam: float) -> Floats:
        """A matrix to be observed λ times per cell, with noise ζ."""
        return self.build(n, d, rng, zeta, lam) if self.tuned else self.build(n, d, rng)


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
    "prior-pairs": Family(priors.Prior(1), 8, 1024, 0.5, tuned=True),
    "prior-groups": Family(priors.Prior(2), 64, 256, 0.5, tuned=True),
    "prior-crowd": Family(priors.Prior(3), 128, 16, 0.0625, tuned=True),
    "prior-fine": Family(priors.Prior(4), 8, 16, 0.05, tuned=True),
    "prior-flat": Family(priors.Prior(0), 128, 16, 0.5, tuned=True),
    "prior-noiseless": Family(priors.noiseless, 24, 64, 0.0, tuned=True),
}
