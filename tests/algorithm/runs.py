"""Runs of the paper preset on data that is built by hand."""

import math

import numpy as np

import biso_viz as bv


def paper(data, zeta, rounds=1, **arguments):
    return bv.rank(data, preset="paper", zeta=zeta, rounds=rounds, **arguments)


def copies(M, rounds=1):
    """As many noiseless samples of M as the paper preset needs."""
    M = np.asarray(M, dtype=float)
    return np.tile(M, (6 * rounds * math.ceil(math.log2(len(M))), 1, 1))


def with_margin(margin, size):
    """The ζ and δ at which a group of this size has log(2|P̄|/δ) = 4, and this pivot margin."""
    return {"zeta": margin / (8 * math.sqrt(2)), "delta": 2 * size / math.e**4}


def rounds_of(ranking):
    return [round for split in ranking.trace.splits for round in split.rounds]


def cell(ranking, height, scale, window=None, group=None):
    """One (h, r) in the first round of the root, or of the node that holds exactly `group`."""
    round = next(r for r in rounds_of(ranking) if group in (None, r.experts.tolist()))
    return ranking.trace.cell(round, round.grids[0].source, height, scale, window)


def sides(record):
    """L, U, L̄ and Ū of a pivot or a round."""
    found = record.lower, record.upper, record.surely_lower, record.surely_upper
    return [experts.tolist() for experts in found]


def parts(split):
    return [experts.tolist() for experts in (split.lower, split.middle, split.upper)]


def tiers(ranking):
    return [sorted(leaf) for leaf in ranking.leaves]


def one_step(n):
    """Equal experts on 32 questions, who score 0 before question 12 and 1/2 from there on."""
    return np.tile(0.5 * (np.arange(32) >= 12), (n, 1))


def two_steps():
    """16 experts and 64 questions. Expert i rises by 1/2 at 24 − i, and everyone does at 48."""
    k = np.arange(64)
    return 0.5 * (k >= 24 - np.arange(16)[:, None]) + 0.5 * (k >= 48)
