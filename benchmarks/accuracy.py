"""The loss of the practical preset against its peers and the oracle."""

from itertools import product

import numpy as np
from scipy.optimize import linear_sum_assignment

import biso_viz as bv
from benchmarks.item_response import rasch_order
from benchmarks.runs import FAMILIES, FIRST_SEED, UNTUNED, over_seeds, table, verdict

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


def headline() -> str:
    rows = []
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
                target,
                verdict(ratios[5] <= target),
                f"{ratios[6]:.3f}",
            ]
        )
    names = "family|row sums' loss|spectral|CUSUM only|+ PCA|+ memory|+ refinement"
    return table([*names.split("|"), f"in batches of {SEEDS}", "target", "met", "oracle"], rows)


def against_peers() -> str:
    rows = []
    for name, case in CASES.items():
        cells, worst = [], 0.0
        for noise, missing in product(("gaussian", "bernoulli"), (0, 0.5)):
            settings = {**case, "missing": 1 - (1 - case.get("missing", 0)) * (1 - missing)}
            means = over_seeds(peer_losses, SEEDS, noise=noise, **settings).mean(axis=0)
            given, estimated = means[:2] / means[2:].min()
            cells.append(f"{given:.2f} / {estimated:.2f}")
            worst = max(worst, given, estimated)
        rows.append([name, *cells, 1.15, verdict(worst <= 1.15)])
    header = ["family", "Gaussian", "half missing", "Bernoulli", "half missing", "target", "met"]
    return table(header, rows)


def report() -> str:
    return f"""## Accuracy

Mean Frobenius loss of the `practical` preset relative to row sums, on one Gaussian matrix with ζ
given, over {HEADLINE_SEEDS} seeds from {FIRST_SEED:,}. The three columns from "CUSUM only" are the
paper's steps alone (`refine=False`). The oracle knows the rows of M, and only matches them to
experts. A mean over {SEEDS} seeds still varies a good deal, as the range of such batches shows.

{headline()}

### Against the best peer

The tree's mean loss over {SEEDS} seeds, divided by that of the best of row sums, the adjusted
mean, the spectral order and, on 0/1 scores, girth's Rasch model. Each cell has ζ given / estimated.
`sparse` is `logistic` at 64×512 with 90% of the answers missing, and `crowd` is it at 500×20.
No constant was tuned on the last five families, though the handling of sparse and 0/1 answers was
chosen, on other matrices, with their results in view.

{against_peers()}
"""
