"""Where d^(1/6) comes from: how far apart two experts can be and still look alike.

This is the arithmetic behind the rate, without constants or logarithms. It is not a proof. It
takes the lead to be spread over many steps. A lead at a few steps hides more from a plain sum near
the rises, up to d^(1/4), and it is the PCA step that finds it.
"""

from dataclasses import dataclass

import numpy as np

from biso_viz.arrays import Floats


@dataclass(frozen=True, eq=False)
class Hiding:
    """On a staircase with each number of `steps`, the squared distance that each test misses."""

    d: int
    steps: Floats
    near_rises: Floats  # a sum over the questions next to the rises
    everywhere: Floats  # a sum over all the questions

    @property
    def hidden(self) -> Floats:
        """What both tests miss."""
        return np.minimum(self.near_rises, self.everywhere)

    @property
    def best_steps(self) -> float:
        return float(self.steps[self.hidden.argmax()])

    @property
    def distance(self) -> float:
        return float(self.hidden.max())


def hiding(d: int) -> Hiding:
    """At noise level 1, for staircases of 1 to d steps."""
    steps = np.geomspace(1, d, 61)
    return Hiding(d, steps, np.sqrt(steps), np.sqrt(d) / steps)
