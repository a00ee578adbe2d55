"""`rank`: check the arguments, and hand the data to the estimator that they name."""

from collections.abc import Iterator

import numpy as np

from biso_viz import checks, small_arrays
from biso_viz.arrays import Floats
from biso_viz.certainty.relation import connected_groups
from biso_viz.engine.noise import estimate_noise, given_noise, unit_scale
from biso_viz.engine.pooled import PooledSample
from biso_viz.engine.tally import Tally
from biso_viz.estimators import baselines, pairwise
from biso_viz.estimators.estimate import Estimate
from biso_viz.estimators.partial import partial_tree
from biso_viz.estimators.trees import RankOptions, paper_tree, practical_tree
from biso_viz.inputs import Observed, observe
from biso_viz.presets import PRESETS
from biso_viz.ranking import Ranking
from biso_viz.responses import Responses

TREES = ("memory", "oblivious", "no-pca")
PAPER_METHODS = (*TREES, "pairwise")
METHODS = (*PAPER_METHODS, *baselines.SCORES, "blocks", "random")
MAX_ZETA = 1e6


@small_arrays.tuned()
def rank(
    data: object,
    *,
    method: str = "memory",
    preset: str = "practical",
    zeta: float | None = None,
    delta: float = 0.05,
    rounds: int | None = None,
    order_questions: bool | None = None,
    seed: int = 0,
    record: bool = True,
    refine: bool = True,
) -> Ranking:
    """Order experts from their noisy scores (Pilliat, Carpentier and Verzelen, arXiv 2211.04092).

    Parameters
    ----------
    data
        An n×d array with NaN for missing answers, k×n×d repeated samples, a data frame (wide or
        long), or the result of `read` or `simulate`.
    method
        The paper's "memory" (π̂_WM), "oblivious" (π̂_HT), "no-pca" and "pairwise" (π̂_PC), or a
        baseline, which no preset changes: "row-sums", "adjusted-mean", "spectral", "blocks",
        "least-squares" or "random".
    preset
        "practical" works on one matrix. "paper" keeps the paper's constants, and needs `zeta`,
        `rounds` and `samples_needed(n, rounds)` samples; on partial observations it is π̂_WMP.
    zeta
        The noise level ζ of one answer. Estimated when left out.
    delta
        The accepted chance δ that `certain` holds any false pair.
    rounds
        The rounds of BlockSort, in place of the paper's τ∞. The practical preset needs only one.
    order_questions
        Sort the questions by their mean first. By default: not for arrays and simulations, whose
        columns must then run from hard to easy, but for files and frames.
    seed
        For the paper's shuffle inside a leaf, and for random orders.
    record
        Keep the trace. It changes no result.
    refine
        Under the practical preset, refine the order inside the leaves, which the paper leaves free.
    """
    method = checks.choice("method", method, METHODS)
    preset = checks.choice("preset", preset, PRESETS)
    if zeta is not None:
        zeta = checks.number("zeta", zeta, 0, MAX_ZETA)
    options = RankOptions(
        method,
        checks.number("delta", delta, 1e-100, 1, strict=True),
        1 if rounds is None else checks.whole_number("rounds", rounds, 1),
        checks.whole_number("seed", seed),
        checks.flag("record", record),
        checks.flag("refine", refine),
    )
    observed = observe(data)
    tally, questions = observed.tally, np.arange(len(observed.questions))
    if order_questions is None:
        order_questions = not observed.ordered
    if checks.flag("order_questions", order_questions):
        questions = observed.hardest_first()

    notes = [*observed.notes, *_warnings(observed)]
    if preset == "paper" and method in PAPER_METHODS:
        if zeta is None or rounds is None:
            raise ValueError(
                "preset='paper' needs zeta (the noise level) and rounds (in place of τ∞), such as "
                "zeta=0.01, rounds=2. preset='practical' needs neither."
            )
        estimate, level = _paper(observed.reordered(questions), observed.lam, zeta, options), zeta
        if estimate.reduction:
            notes.append(estimate.reduction.reason)
    else:
        low, span = unit_scale(tally, observed.scores)
        if (low, span) != (0, 1):
            notes.append(f"Scores from {low:g} to {low + span:g} were rescaled to 0 to 1.")
        scaled = Tally((tally.sums - low * tally.counts) / span, tally.counts).reorder(questions)
        scaled = scaled if order_questions else scaled.with_runs()
        scores = (observed.scores - low) / span
        if zeta is None:
            noise = estimate_noise(scaled, scores, observed.repeat_noise() / span)
        else:
            noise = given_noise(zeta / span, scores)
        sample = PooledSample(scaled, noise)
        estimate = _practical(sample, options)
        if method in TREES and sample.specialists:
            notes.append(
                "The experts differ most by speciality. Selecting or weighting questions would "
                "rank by that, so the tree counted every question the same."
            )
        level = noise.zeta * span if zeta is None else zeta

    return Ranking(
        estimate,
        method,
        preset,
        level,
        zeta is None,
        options.delta,
        options.rounds,
        options.seed,
        options.record,
        observed.experts,
        observed.questions,
        questions,
        np.where(tally.counts > 0, tally.means, np.nan),
        tally.counts,
        tuple(notes),
    )


def _paper(
    answers: Responses | Floats, lam: float | None, zeta: float, options: RankOptions
) -> Estimate:
    in_pairs = options.method == "pairwise"
    if not isinstance(answers, Responses):
        return (pairwise.paper_pairwise if in_pairs else paper_tree)(answers, zeta, options)
    n, d = answers.shape
    lam = lam or len(answers.scores) / (n * d)
    return (pairwise.partial_pairwise if in_pairs else partial_tree)(answers, lam, zeta, options)


def _practical(sample: PooledSample, options: RankOptions) -> Estimate:
    if options.method in TREES:
        return practical_tree(sample, options)
    if options.method == "pairwise":
        return pairwise.practical_pairwise(sample, options)
    if options.method == "blocks":
        return baselines.by_blocks(sample, options.delta)
    if options.method == "random":
        return baselines.random_order(len(sample.tally.sums), options.seed)
    return baselines.by_score(sample, options.method, options.delta)


def _warnings(observed: Observed) -> Iterator[str]:
    if observed.tally.balanced:
        return
    seen = observed.tally.counts > 0
    active = seen.any(axis=1)
    if silent := int((~active).sum()):
        who = (
            "1 expert has no answers, and is"
            if silent == 1
            else f"{silent} experts have no answers, and are"
        )
        yield f"{who} not ranked."
    sizes = np.unique(connected_groups(seen[active]), return_counts=True)[1]
    if len(sizes) > 1:
        yield (
            f"The experts fall into {len(sizes)} groups that share no question (the largest has "
            f"{sizes.max()}). Their order across groups is a guess, and no such pair is certain."
        )
