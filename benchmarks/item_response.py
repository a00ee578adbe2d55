"""Item-response models from girth, as peers on 0/1 scores."""

import time
import warnings

import girth
import numpy as np

import biso_viz as bv
from benchmarks.runs import (
    FAMILIES,
    UNTUNED,
    Report,
    at_least,
    at_most,
    over_seeds,
    table,
    timed_on,
)

SEEDS = 6
SIZE = {"n": 32, "d": 64}


def _answers(Y: np.ndarray) -> np.ndarray:
    """As girth wants them. It cannot fit a question that everyone answered alike."""
    varied = (Y == 0).any(axis=0) & (Y == 1).any(axis=0)
    return np.nan_to_num(Y[:, varied].T, nan=girth.INVALID_RESPONSE).astype(int)


def _order(Y: np.ndarray, fit) -> np.ndarray:
    answers = _answers(Y)
    with warnings.catch_warnings(action="ignore"):
        model = fit(answers)
        slopes = model["Discrimination"] * np.ones(len(answers))
        abilities = girth.ability_eap(answers, model["Difficulty"], slopes)
    return np.argsort(abilities, kind="stable")


def rasch_order(Y: np.ndarray) -> np.ndarray:
    return _order(Y, girth.rasch_mml)


def two_parameter_order(Y: np.ndarray) -> np.ndarray:
    return _order(Y, girth.twopl_mml)


def losses(seed: int, family: str) -> list[float]:
    problem = bv.simulate(family, seed=seed, noise="bernoulli", **SIZE)
    orders = bv.rank(problem).order, rasch_order(problem.Y), two_parameter_order(problem.Y)
    return [bv.loss(problem.M, order) for order in orders]


def report() -> Report:
    rows, checks = [], []
    for family in (*FAMILIES, *UNTUNED):
        means = over_seeds(losses, SEEDS, family).mean(axis=0)
        ratio = means[0] / means[1:].min()
        rows.append([family, *(f"{x:.3g}" for x in (*means, ratio))])
        checks.append(at_most(f"{family}, loss over the better model's", ratio, 1.15))
    Y = bv.simulate("smooth", 32, 256, noise="bernoulli").Y
    seconds = []
    for run in (bv.rank, bv.rank, two_parameter_order):  # the first run only warms up
        start = time.perf_counter()
        run(Y)
        seconds.append(time.perf_counter() - start)
    faster = seconds[2] / seconds[1]
    checks.append(at_least("the two-parameter model's time over the tree's", faster, 500, "{:.0f}"))
    text = f"""### Against item-response models

The table gives the mean loss on 0/1 scores at {SIZE["n"]}×{SIZE["d"]}, for the tree and for girth's
Rasch and two-parameter logistic models. The last column divides the tree's loss by the smaller of
the other two. There are only {SEEDS} seeds, because the two-parameter fit is slow.

{table(["family", "tree", "Rasch", "two-parameter", "tree / best"], rows)}

On one 32×256 `smooth` matrix the tree takes {seconds[1]:.3f} s and the two-parameter model
{seconds[2]:.0f} s, which is {faster:,.0f} times as long.

{timed_on()}
"""
    return Report(text, checks)
