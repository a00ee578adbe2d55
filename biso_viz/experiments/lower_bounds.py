"""A draw from a lower-bound prior, with the evidence that it leaves to any method."""

import math
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from scipy.special import ndtr

from biso_viz import checks
from biso_viz.arrays import Floats, Mask
from biso_viz.model.catalogue import FAMILIES
from biso_viz.model.priors import Prior, Staircase, telling_questions
from biso_viz.model.sampling import Problem, simulate

PriorName = Literal[
    "prior-pairs", "prior-groups", "prior-crowd", "prior-fine", "prior-flat", "prior-noiseless"
]
PRIORS = {
    "prior-pairs": "Few experts: n·⁶√d",
    "prior-groups": "Intermediate: ⁴√(n³·d)",
    "prior-crowd": "Low noise: ³√n²·√d",
    "prior-fine": "Almost no noise: n·√d",
    "prior-flat": "Many experts: the + n term",
    "prior-noiseless": "No noise, few answers: n/λ",
}
"""Each prior, with the term of the minimax rate that it proves."""

_NOISELESS_LAM = 1 / 8


@dataclass(frozen=True, eq=False, repr=False)
class HiddenBlocks:
    """A staircase prior, with its rows in their true order.

    `evidence` is each block's mean score, less the staircase, in noise deviations. `scores` is the
    best test that a genie who knows each group's raised blocks can give each expert; its mean is 0
    in the worse halves and `separation` in the better ones, with deviation 1.
    """

    problem: Problem
    stairs: Staircase
    raised: Mask
    evidence: Floats
    scores: Floats
    separation: float

    @property
    def chance(self) -> float:
        """How often the genie orders a better and a worse expert of one group correctly."""
        return float(ndtr(self.separation / math.sqrt(2)))

    def __repr__(self) -> str:
        stairs = self.stairs
        where = (
            f"on {stairs.raised} hidden blocks of questions out of {stairs.blocks}"
            if stairs.blocks > 1
            else "on every question"
        )
        return (
            f"In each group of {stairs.group_size} experts, the better half gains "
            f"{stairs.rise:.2g} {where}, under noise of {self.problem.zeta:g}. Even a genie who "
            f"knows where the gain is orders a better and a worse expert correctly only "
            f"{self.chance:.0%} of the time; a coin gets 50%."
        )


@dataclass(frozen=True, eq=False, repr=False)
class UnaskedQuestions:
    """The noiseless prior. `unknown` marks, in true order, who met no question that tells."""

    problem: Problem
    telling: int
    unknown: Mask

    def __repr__(self) -> str:
        return (
            f"The two kinds of expert differ only on the first {self.telling} of "
            f"{self.problem.M.shape[1]} questions, and one answer there settles an expert's kind. "
            f"{self.unknown.sum()} of the {len(self.unknown)} experts were never asked one, so "
            "nothing in the data tells their kind."
        )


LowerBound = HiddenBlocks | UnaskedQuestions


def lower_bound(
    prior: PriorName = "prior-groups",
    n: int | None = None,
    d: int | None = None,
    zeta: float | None = None,
    seed: int = 0,
    *,
    lam: float | None = None,
) -> LowerBound:
    """Simulate experts whom no method can sort, and work out why it cannot be done.

    The paper proves its lower bounds with priors, which are recipes for random matrices whose
    differences the data cannot reveal. `lower_bound_figure` draws the result.

    Parameters
    ----------
    prior
        "prior-pairs", "prior-groups", "prior-crowd", "prior-fine" or "prior-flat", each of which
        hides a small gain in the noise, and proves one term of `minimax_rate`. In
        "prior-noiseless", the experts differ on questions that many of them are never asked.
    n, d, zeta
        The numbers of experts and of questions, and the noise level ζ. Each prior has defaults at
        which it makes its point.
    seed
        Fixes the matrix, the shuffle and the noise.
    lam
        Use Poisson sampling, in which each cell is observed λ times on average. The noiseless
        prior is always sampled in this way, with λ = 1/8 by default.

    Returns
    -------
    HiddenBlocks or UnaskedQuestions
        Either prints as an explanation, and holds the simulated data in `problem`. The noisy
        priors give `HiddenBlocks`, whose `chance` is how often a genie who knows where the gain is
        orders a better and a worse expert of one group correctly. The noiseless prior gives
        `UnaskedQuestions`: `telling` counts the questions on which the experts differ, and
        `unknown` marks, in the true order, the experts who were asked none of them.

    Examples
    --------
    >>> import biso_viz as bv

    Even the genie does little better than a coin.

    >>> bound = bv.lower_bound("prior-groups")
    >>> round(bound.chance, 2)
    0.55
    >>> bv.lower_bound("prior-noiseless", lam=1 / 4).telling
    4
    """
    build = FAMILIES[checks.choice("prior", prior, get_args(PriorName))].build
    if not isinstance(build, Prior):
        lam = _NOISELESS_LAM if lam is None else lam
        problem = simulate(prior, n, d, zeta, seed, lam=lam)
        telling = telling_questions(problem.M.shape[1], lam)
        unknown = np.isnan(problem.Y[problem.order, :telling]).all(axis=1)
        return UnaskedQuestions(problem, telling, np.asarray(unknown))

    problem = simulate(prior, n, d, zeta, seed, lam=lam)
    if problem.zeta == 0 or len(problem.M) < 2:
        raise ValueError(
            f"{prior} hides the gap between experts in the noise, so it needs n of at least 2 and "
            "zeta above 0. For no noise, use 'prior-noiseless'."
        )
    n, d = problem.M.shape
    stairs, order = build.staircase(n, d, problem.zeta, lam or 1.0), problem.order
    counts = np.ones((n, d)) if problem.responses is None else problem.responses.counts[order]
    starts = np.searchsorted(stairs.block, np.arange(stairs.blocks))
    residuals = np.nan_to_num(problem.Y[order] - stairs.base) * counts / problem.zeta
    sums, answers = (np.add.reduceat(cells, starts, axis=1) for cells in (residuals, counts))
    raised = (problem.M[order] > stairs.base)[:, starts]
    # The last expert of a group is in its better half.
    hidden = raised[np.searchsorted(stairs.group, stairs.group, side="right") - 1]
    asked = (answers * hidden).sum(axis=1)
    scores = (sums * hidden).sum(axis=1) / np.sqrt(np.maximum(asked, 1))
    evidence = sums / np.sqrt(np.where(answers > 0, answers, np.nan))
    expected_answers = stairs.raised * (lam or 1.0) * d / stairs.blocks
    separation = stairs.rise * math.sqrt(expected_answers) / problem.zeta
    return HiddenBlocks(problem, stairs, raised, evidence, scores, separation)
