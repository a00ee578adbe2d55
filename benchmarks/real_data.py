"""How well each method's order predicts answers that it did not see."""

import os
import sys
from pathlib import Path

import numpy as np
from scipy.optimize import isotonic_regression

import biso_viz as bv
from benchmarks.item_response import rasch_order
from benchmarks.runs import Report, at_least, over_seeds, table

SETS = ("livebench", "homeostasis", "fractions", "blot", "bluebirds", "humaneval", "cruxeval")
SETS += ("rte", "temp")  # these two have gaps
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


def report() -> Report | None:
    if not (folder := os.environ.get("BISO_VIZ_DATA")):
        print("Real data: not run, as BISO_VIZ_DATA is not set.", file=sys.stderr)
        return None
    rows, checks = [], []
    for name in SETS:
        responses = bv.read(Path(folder) / f"{name}.csv")
        tree, *peers = over_seeds(one_split, SPLITS, responses).mean(axis=0)
        lead, (n, d) = tree - np.nanmax(peers), responses.shape
        outcome = "ties" if abs(lead) <= TOLERANCE else "wins" if lead > 0 else "loses"
        shares = ("–" if np.isnan(x) else f"{x:.3f}" for x in (tree, *peers))
        rows.append([f"{name} {n}×{d}", *shares, f"{lead:+.3f} ({outcome})"])
        checks.append(at_least(f"{name}, tree less the best peer", lead, -TOLERANCE, "{:+.3f}"))
    header = ["set", "tree", "row means", "adjusted mean", "spectral", "Rasch", "tree − best"]
    text = f"""## Real data

Real data have no known true order, so each method is judged on answers that it did not see. It
ranks the experts on a random half of the answers. The other half gives each expert a mean score,
adjusted for the difficulty of the questions. We fit a rising curve to those scores along the
method's order, and report the share of their variance that it explains: 1 is a perfect order.
Each figure is a mean over {SPLITS} such splits, and a difference of up to {TOLERANCE} is called
a tie. The Rasch model applies to 0/1 scores only.

{table(header, rows)}
"""
    return Report(text, checks)
