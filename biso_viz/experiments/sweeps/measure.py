"""The unit of work of a sweep: a few draws of one instance, ranked by every method."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from biso_viz import progress_bars, small_arrays
from biso_viz.experiments.reconstruction import Reconstruction, estimate_matrix
from biso_viz.experiments.sweeps.instances import instances
from biso_viz.experiments.sweeps.plan import Contender, Sweep
from biso_viz.model.losses import loss
from biso_viz.model.sampling import Problem, simulate
from biso_viz.ranker import rank
from biso_viz.replaceable import Steps


@dataclass(frozen=True, order=True)
class Draw:
    """One simulated problem of a sweep."""

    value: float
    instance: str
    repeat: int

    def seed(self, sweep: Sweep) -> int:
        """Depends on nothing but the draw, so neither do the results on who runs it, or when."""
        name = f"{sweep.seed}|{float(self.value)!r}|{self.instance}|{self.repeat}"
        return int.from_bytes(hashlib.sha256(name.encode()).digest()[:6])


Losses = dict[Draw, tuple[float, ...]]
"""For each draw, the loss of each method of the sweep."""


def batches(sweep: Sweep, done: Losses) -> Iterator[list[Draw]]:
    """The draws still to do, a value at a time, in batches small enough to stop between."""
    for value in sweep.values:
        point = sweep.point(value)
        size = max(1, min(8, 2**16 // (point.n * point.d)))
        for instance in sweep.instances_at(value):
            draws = (Draw(value, instance, repeat) for repeat in range(sweep.repeats))
            left = [draw for draw in draws if draw not in done]
            yield from (left[start : start + size] for start in range(0, len(left), size))


def measure(sweep: Sweep, draws: list[Draw], steps: Steps | None = None) -> Losses:
    """Give the same observations to every method."""
    results = {}
    # Threads change the order of sums in the linear algebra, and so the last digits.
    with small_arrays.tuned(), progress_bars.shown(False):
        for draw in draws:
            problem = problem_of(sweep, draw)
            exact = (_loss(sweep, each, problem, steps) for each in sweep.contenders)
            results[draw] = tuple(float(f"{value:.6g}") for value in exact)
    return results


def problem_of(sweep: Sweep, draw: Draw) -> Problem:
    """The simulated data of one draw, to look at or to rank again."""
    point, seed = sweep.point(draw.value), draw.seed(sweep)
    build = instances(sweep.instances, point.n, point.d)[draw.instance]
    family = draw.instance if build is None else build(np.random.default_rng([seed, 2]))
    return simulate(
        family, point.n, point.d, point.zeta, seed, samples=sweep.samples, lam=point.lam
    )


def _loss(sweep: Sweep, contender: Contender, problem: Problem, steps: Steps | None) -> float:
    if np.isnan(problem.Y).all():
        return _guess(sweep, problem)
    run = partial(estimate_matrix if sweep.loss == "matrix" else rank, problem)
    result = run(
        method=contender.method,
        preset=contender.preset,
        refine=contender.refine,
        zeta=problem.zeta,
        rounds=sweep.rounds if contender.preset == "paper" else None,
        seed=problem.seed + 1,
        record=False,
        steps=steps if contender.modified else None,
    )
    if isinstance(result, Reconstruction):
        return result.error
    assert sweep.loss != "matrix"
    return loss(problem.M, result.order, sweep.loss)


def _guess(sweep: Sweep, problem: Problem) -> float:
    """At a tiny λ a draw may hold no answer. Leaving it out would flatter every method."""
    if sweep.loss == "matrix":
        return float(((problem.M - 0.5) ** 2).sum())
    # The rows came shuffled, so their own order is a random one.
    return loss(problem.M, np.arange(len(problem.M)), sweep.loss)
