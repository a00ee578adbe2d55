"""The loss of the practical preset against its peers and the oracle."""

from itertools import product

import numpy as np
from scipy.optimize import linear_sum_assignment

import biso_viz as bv
from benchmarks.item_response import rasch_order
from benchmarks.runs import FAMILIES, FIRST_SEED, UNTUNED, Check, Report, at_most, over_seeds, table

SEEDS = 30
HEADLINE_SEEDS = 300
TARGETS = {"smooth": 1.03, "rectangles": 0.65, "cliff": 0.25, "stairs": 0.08, "terraces": 0.04}
PEERS = ("row-sums", "adjusted-mean", "spectral")
CASES = {
    **{name: {"family": name} for name in (*FAMILIES, *UNTUNED)},
    "sparse": {"family": "logistic", "n": 64, "d": 512, "missing": 0.9},
    "crowd": {"family": "logistic", "n": 500, "d": 20},
}


def oracle_order(problem: bv.Problem) -> np.ndarray:
    """Match the experts to the true rows, which the oracle knows, by least squares."""
    rows = problem.M[problem.order]
    costs = ~np.isnan(problem.Y) @ (rows**2).T - 2 * np.nan_to_num(problem.Y) @ rows.T
    return np.argsort(linear_sum_assignment(costs)[1])


def headline_losses(seed: int, family: str) -> list[float]:
    problem = bv.simulate(family, seed=seed)
    orders = [bv.rank(problem, method=method).order for method in ("row-sums", "spectral")]
    for method in ("no-pca", "oblivious", "memory"):
        options = {"method": method, "zeta": problem.zeta, "refine": False, "record": False}
        orders.append(bv.rank(problem, **options).order)
    orders += [bv.rank(problem, zeta=problem.zeta, record=False).order, oracle_order(problem)]
    return [bv.loss(problem.M, order) for order in orders]


def peer_losses(seed: int, **settings: object) -> list[float]:
    """The tree with ζ given and with ζ estimated, then each peer."""
    problem = bv.simulate(seed=seed, **settings)
    orders = [bv.rank(problem, zeta=zeta, record=False).order for zeta in (problem.zeta, None)]
    orders += [bv.rank(problem, method=method).order for method in PEERS]
    if problem.noise == "bernoulli":
        orders.append(rasch_order(problem.Y))
    return [bv.loss(problem.M, order) for order in orders]


def headline() -> tuple[str, list[Check]]:
    rows, checks = [], []
    for family, target in TARGETS.items():
        losses = over_seeds(headline_losses, HEADLINE_SEEDS, family)
        means, shape = losses.mean(axis=0), bv.FAMILIES[family]
        ratios = means / means[0]
        batches = losses.reshape(-1, SEEDS, losses.shape[1]).mean(axis=1)
        spread = batches[:, 5] / batches[:, 0]
        rows.append(
            [
                f"{family} {shape.n}×{shape.d}, ζ = {shape.zeta:g}",
                f"{means[0]:.3g}",
                *(f"{ratio:.3f}" for ratio in ratios[1:5]),
                f"**{ratios[5]:.3f}**",
                f"{spread.min():.3f} to {spread.max():.3f}",
                f"{ratios[6]:.3f}",
            ]
        )
        checks.append(at_most(f"{family}, loss over row sums'", ratios[5], target, "{:.3f}"))
    names = "family|row sums' loss|spectral|CUSUM only|+ PCA|+ memory|+ refinement"
    return table([*names.split("|"), f"in batches of {SEEDS}", "oracle"], rows), checks


def against_peers() -> tuple[str, list[Check]]:
    rows, checks = [], []
    for name, case in CASES.items():
        cells, worst = [], 0.0
        for noise, missing in product(("gaussian", "bernoulli"), (0, 0.5)):
            settings = {**case, "missing": 1 - (1 - case.get("missing", 0)) * (1 - missing)}
            means = over_seeds(peer_losses, SEEDS, noise=noise, **settings).mean(axis=0)
            given, estimated = means[:2] / means[2:].min()
            cells.append(f"{given:.2f} / {estimated:.2f}")
            worst = max(worst, given, estimated)
        rows.append([name, *cells])
        checks.append(at_most(f"{name}, worst loss over the best peer's", worst, 1.15))
    header = ["family", "Gaussian", "Gaussian, half missing", "0/1", "0/1, half missing"]
    return table(header, rows), checks


def report() -> Report:
    (losses, loss_checks), (peers, peer_checks) = headline(), against_peers()
    text = f"""## Accuracy

Each run ranks one matrix with Gaussian noise, and is told ζ. The second column is the mean loss of
sorting by row sums, over {HEADLINE_SEEDS} seeds counted from {FIRST_SEED:,}. The later columns are
mean losses divided by that one, so a figure below 1 beats row sums.

- "CUSUM only", "+ PCA" and "+ memory" add the paper's steps one at a time. They are the methods
  `no-pca`, `oblivious` and `memory`, with `refine=False`.
- "+ refinement" is what `bv.rank` does by default. The next column gives its range over batches of
  {SEEDS} seeds, to show how much a mean over so few still varies.
- The oracle is told the true rows of M, and only has to match them to the experts.

{losses}

### Against the best peer

Each figure is the tree's mean loss over {SEEDS} seeds, divided by that of the best other method.
Those are row sums, the adjusted mean, the spectral order and, on 0/1 scores, the Rasch model of
the package girth. In each cell, the first figure is with ζ given and the second with ζ estimated.

`sparse` is `logistic` at 64×512 with 90% of the answers missing, and `crowd` is `logistic` at
500×20. No constant was tuned on the last five rows. The handling of sparse and 0/1 answers was
chosen on other matrices, but with the results of these rows in view.

{peers}
"""
    return Report(text, loss_checks + peer_checks)
