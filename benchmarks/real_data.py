"""How well each method's order predicts answers that it did not see."""

import os
import sys
from pathlib import Path

import numpy as np
from scipy.optimize import isotonic_regression

import biso_viz as bv
from benchmarks.item_response import rasch_order
from benchmarks.runs import over_seeds, table, verdict

SETS = ("bluebirds", "cruxeval", "rte", "temp", "fractions")
METHODS = ("memory", "row-sums", "adjusted-mean", "spectral")
SPLITS = 20
TOLERANCE = 0.02


def explained(order: np.ndarray, held_out: bv.Responses) -> float:
    """The share of the variance between experts that a rising curve along `order` explains.

    An expert's level is their mean held-out residual from the question means, weighted by answers.
    """
    Y, counts = held_out.Y, held_out.counts
    means = np.nansum(Y * counts, axis=0) / np.maximum(counts.sum(axis=0), 1)
    answers = counts.sum(axis=1)
    order = order[answers[order] > 0]
    levels, weights = (
        np.nansum((Y - means) * counts, axis=1)[order] / answers[order],
        answers[order],
    )
    fit = isotonic_regression(levels, weights=weights).x
    total = weights @ (levels - np.average(levels, weights=weights)) ** 2
    return 1 - weights @ (levels - fit) ** 2 / total


def one_split(seed: int, responses: bv.Responses) -> list[float]:
    first = np.random.default_rng(seed).random(len(responses.scores)) < 0.5
    seen, held_out = responses.only(first), responses.only(~first)
    shares = [explained(bv.rank(seen, method=m, record=False).order, held_out) for m in METHODS]
    binary = np.isin(responses.scores, (0, 1)).all()
    return [*shares, explained(rasch_order(seen.Y), held_out) if binary else np.nan]


def report() -> str | None:
    if not (folder := os.environ.get("BISO_VIZ_DATA")):
        print("Real data: not run, as BISO_VIZ_DATA is not set.", file=sys.stderr)
        return None
    rows = []
    for name in SETS:
        responses = bv.read(Path(folder) / f"{name}.csv")
        tree, *peers = over_seeds(one_split, SPLITS, responses).mean(axis=0)
        lead, (n, d) = tree - np.nanmax(peers), responses.shape
        outcome = "ties" if abs(lead) <= TOLERANCE else "wins" if lead > 0 else "loses"
        shares = ("–" if np.isnan(x) else f"{x:.3f}" for x in (tree, *peers))
        rows.append(
            [f"{name} {n}×{d}", *shares, f"{lead:+.3f} ({outcome})", verdict(lead >= -TOLERANCE)]
        )
    header = ["set", "tree", "row means", "adjusted mean", "spectral", "Rasch", "tree − best"]
    return f"""## Real data

Half the answers are held out at random, {SPLITS} times. The figure is the share of the variance
between experts, in the held-out answers adjusted for difficulty, that a rising curve along each
method's order explains.

{table([*header, f"within {TOLERANCE}"], rows)}
"""
