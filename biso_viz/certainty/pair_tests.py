"""Which pairs of experts the data put in order, with probability 1 − δ for all pairs at once.

Rows are nested, so a better expert scores at least as much along any non-negative weights. Any
direction that the tree tried can therefore certify any pair of its group.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import compress

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr, ndtri, stdtrit

from biso_viz.arrays import Floats, Indices, Mask
from biso_viz.certainty.paired import SharedQuestions
from biso_viz.certainty.relation import connected_groups
from biso_viz.engine.noise import SMALLEST, Noise
from biso_viz.engine.tally import Tally, ratio
from biso_viz.records import Direction, Evidence

# Shares of δ. The tree's directions gain much from a little, and row sums do not. The rest is held
# back, as normal tails are approximate and the groups were themselves chosen from the data.
ROW_SUM_SHARE, DIRECTION_SHARE = 0.6, 0.15
CHUNK = 1_000_000  # pairs compared at a time
LARGE_GROUP = 600
ENOUGH_ANSWERS = 30  # to tell whether an expert's questions are a fair sample


@dataclass(frozen=True, eq=False)
class PairTest:
    """Weights on the questions, and the z-score at which they certify a pair of `experts`."""

    node: int | None  # None for the test on row sums
    experts: Indices
    weights: Floats
    threshold: float


def planned_tests(
    evidence: tuple[Evidence, ...], tally: Tally, noise: Noise, delta: float
) -> Iterator[PairTest]:
    """Tukey's test of the row sums, then each round's directions at a Bonferroni level."""
    n, d = tally.sums.shape
    level = delta * (ROW_SUM_SHARE if evidence else 1)
    # Tukey counts on pairs sharing their noise, which they do less when each has its own questions.
    tail = _tukey_tail(n, level) if tally.balanced else level / max(n * (n - 1), 1)
    yield PairTest(None, np.arange(n), np.ones(d), _quantile(tail, noise))
    for found in evidence:
        m = len(found.experts)
        tail = DIRECTION_SHARE * delta / (len(evidence) * found.tests * m * (m - 1))
        threshold = _quantile(tail, noise)
        # No pair can pass unless its two intervals are apart.
        reach = 0.6 * threshold * found.errors
        useful = (found.scores - reach).max(axis=1) > (found.scores + reach).min(axis=1)
        if m > LARGE_GROUP:  # a test costs m² steps, so only what beats row sums is worth one
            useful &= found.strengths > found.plain_strength + 1
            useful[2:] = False
        for direction in compress(found.directions, useful):
            yield PairTest(found.node, found.experts, question_weights(direction, d), threshold)


def question_weights(direction: Direction, d: int) -> Floats:
    places = direction.starts[:, None] + np.arange(0, direction.scale, direction.folds)
    weights = np.zeros(d + direction.scale)
    weights[places] = 1 if direction.weights is None else direction.weights[:, None]
    return weights[:d]


class PairTester:
    """Applies tests to pairs of experts, on the questions that both answered."""

    def __init__(self, tally: Tally, noise: Noise) -> None:
        self.tally, self.noise = tally, noise
        self._fair = None if tally.balanced else _fair_sample_scores(tally, noise)

    def below(self, test: PairTest, lower: Indices, upper: Indices) -> Mask:
        """`lower` × `upper`: where the test shows the first expert to be the worse."""
        used = np.flatnonzero(test.weights)
        if self.tally.balanced and self.noise.gaussian:  # every pair has the same margin
            w, zeta = test.weights[used], max(self.noise.zeta, SMALLEST)
            margin = test.threshold * zeta * math.sqrt(2 * (w @ w) / self.tally.counts[0, 0])
            first, second = (self.tally.means[np.ix_(side, used)] @ w for side in (lower, upper))
            return np.asarray((first + margin)[:, None] < second)
        w = test.weights[used]
        others = self._terms(upper, used, w)

        def decide(rows: Indices) -> Mask:
            shown = np.zeros((len(rows), len(upper)), dtype=np.bool_)
            unfair = ~shown
            if test.node is None and self._fair is not None:
                scores, variances = self._fair
                errors = np.sqrt(variances[rows, None] + variances[upper])
                shown = scores[upper] - scores[rows, None] > test.threshold * errors
                unfair = np.isinf(errors)
            if unfair.any():
                # NumPy halves the work for a matrix times itself.
                terms = others if np.array_equal(rows, upper) else self._terms(rows, used, w)
                leads, errors = self._compare(terms, others, w, test.threshold)
                shown |= unfair & (leads < -test.threshold * errors - 1e-9)
            return shown

        parts = min(math.ceil(len(lower) * len(upper) / CHUNK), len(lower))
        return np.concatenate([decide(rows) for rows in np.array_split(lower, parts)])

    def _terms(self, experts: Indices, used: Indices, w: Floats) -> tuple[Floats, Floats, Floats]:
        """Weighted means, presence, and the variance of a weighted mean for unit noise."""
        means = self.tally.means[experts].take(used, axis=1)
        # Without gaps, one row of counts stands for all.
        counts = self.tally.counts[experts[:1] if self.tally.balanced else experts].take(used, 1)
        seen = np.minimum(counts, 1)
        return means * w, seen, seen / np.maximum(counts, 1) * w**2

    def _compare(
        self, first: tuple[Floats, ...], second: tuple[Floats, ...], w: Floats, threshold: float
    ) -> tuple[Floats, Floats]:
        """The weighted lead of each first expert over each second, and its standard error."""
        (x, x_seen, x_unit), (y, y_seen, y_unit) = first, second
        shared = SharedQuestions(x_seen, y_seen)
        leads, unit = shared.lead(x, y), shared.total(x_unit, y_unit)
        if self.noise.gaussian:
            return leads, max(self.noise.zeta, SMALLEST) * np.sqrt(unit)
        variances = shared.lead_variance(x, y)
        errors = np.sqrt(variances, out=variances)
        if self.noise.bounded:
            # Or else use the bound of 1/4, with half an answer more, as scores are discrete.
            np.minimum(errors, np.sqrt(unit) / 2 + w.max() / 2 / threshold, out=errors)
        return leads, errors


def _fair_sample_scores(tally: Tally, noise: Noise) -> tuple[Floats, Floats] | None:
    """Mean residuals and their variances, if questions seem to have been dealt out at random.

    Experts can then be compared on all their answers. Otherwise they cannot: one who saw only easy
    questions looks average, however good or bad.
    """
    seen = tally.counts > 0
    answered, asked = seen.sum(axis=1), seen.sum(axis=0)
    n, d = seen.shape
    enough = answered >= ENOUGH_ANSWERS
    if enough.sum() < 2 or connected_groups(seen[answered > 0]).any():
        return None
    expected = np.minimum(np.outer(answered, asked) / asked.sum(), 1)
    # Kolmogorov–Smirnov, along the order of difficulty, with a finite-population correction.
    drift = np.abs(np.cumsum(seen - expected, axis=1)).max(axis=1)
    if (2 * drift**2 > answered * (1 - answered / d) * math.log(2 * n / 0.01) + 2).any():
        return None
    # Forms, batches and cohorts show as a large singular value.
    pattern = ratio(seen - expected, np.sqrt(expected * (1 - expected)))
    if np.linalg.norm(pattern, 2) > 1.15 * (math.sqrt(n) + math.sqrt(d)):
        return None
    answers = tally.counts.sum(axis=1)
    residuals = tally.means - tally.question_means
    scores = ratio((tally.counts * residuals).sum(axis=1), answers)
    own = ((tally.counts * (residuals - scores[:, None])) ** 2).sum(axis=1)
    # Residuals are a little smaller than the noise, since each is part of its question's mean.
    own /= 1 - 1 / max(asked[asked > 0].mean() * tally.run, 2)
    variances = ratio(np.maximum(own, max(noise.zeta, SMALLEST) ** 2 * answers), answers**2)
    return scores, np.where(enough, variances, np.inf)


@cache
def _tukey_tail(n: int, level: float) -> float:
    """The one-sided tail for each pair at which some pair of n equals passes with `level`."""
    bonferroni = level / max(n * (n - 1), 1)
    if n < 3 or level < 1e-9:  # too far out for the sum below
        return bonferroni
    # scipy.stats has this distribution, but takes longer to import than a ranking does to run.
    lowest, step = np.linspace(-12, 8, 1001, retstep=True)
    density = n * step * np.exp(-(lowest**2) / 2) / math.sqrt(2 * math.pi)

    def excess(width: float) -> float:
        """The chance that the range of n standard normals exceeds `width`, less `level`."""
        return float(1 - density @ (ndtr(lowest + width) - ndtr(lowest)) ** (n - 1) - level)

    return max(float(ndtr(-brentq(excess, 0, 20) / math.sqrt(2))), bonferroni)


def _quantile(tail: float, noise: Noise) -> float:
    return float(-ndtri(tail) if math.isinf(noise.df) else -stdtrit(noise.df, tail))
