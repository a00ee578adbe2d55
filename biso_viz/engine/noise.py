"""How noisy the answers are, and whether one Gaussian level ζ describes them all."""

import math
from dataclasses import dataclass

import numpy as np

from biso_viz.arrays import Floats
from biso_viz.engine.tally import Tally

SMALLEST = 1e-7  # stands in for ζ = 0, far above rounding errors


@dataclass(frozen=True)
class Noise:
    """Unless it is `gaussian`, tests measure the noise question by question and ignore ζ."""

    zeta: float  # of one answer
    gaussian: bool
    bounded: bool  # whether every score is in [0, 1], and so has variance at most 1/4
    df: float = math.inf  # degrees of freedom behind an estimated ζ

    @property
    def is_binary(self) -> bool:
        """Whether scores are 0/1, or grades treated as such: their variance follows their mean."""
        return self.bounded and not self.gaussian


def given_noise(zeta: float, scores: Floats) -> Noise:
    # The variance of a 0/1 answer follows from its mean, whatever ζ is said to be.
    binary = bool(((scores == 0) | (scores == 1)).all())
    return Noise(zeta, zeta == 0 or not binary, _in_unit_range(scores))


def estimate_noise(tally: Tally, scores: Floats, repeats: Floats) -> Noise:
    """Describe the noise of `scores`, the single answers that `tally` sums up.

    `repeats` are the deviations among repeated answers: where they abound, they are pure noise.
    """
    bounded = _in_unit_range(scores)
    if is_noiseless(tally) and np.abs(repeats).max(initial=0) < SMALLEST:
        return Noise(0.0, True, bounded)
    # Copies of a line are no measure of noise.
    repeated = len(repeats) >= len(scores) / 2 and np.abs(repeats).max() > SMALLEST
    sizes = np.abs(repeats if repeated else _noise_sample(tally))
    if len(sizes) < 2:
        return Noise(0.5 if bounded else float(np.ptp(scores) / 2), False, bounded)
    median, tail = np.quantile(sizes, [0.5, 0.98])
    # For Gaussian noise the two quantiles are 0.674ζ and 2.326ζ.
    light_tailed = 0 < tail <= 3.45 * (1.12 + 3 / math.sqrt(len(sizes))) * median
    if _has_ties(scores) or not light_tailed:
        return Noise(float(np.sqrt(np.mean(sizes**2))), False, bounded)
    sizes = sizes[sizes < 7 * median]  # beyond this is a step of the signal
    # Neighbouring differences share an answer, and so do repeats: count half of them.
    df = max(len(sizes) / 2 * (1 if repeated else 1 - 1 / len(tally.sums)), 1)
    return Noise(float(np.sqrt(np.mean(sizes**2))), True, bounded, df)


def unit_scale(tally: Tally, scores: Floats) -> tuple[float, float]:
    """The origin and the unit that bring the mean scores into [0, 1], as the model has them.

    Scores that only stray outside through noise stay as they are.
    """
    low, high, asked = float(scores.min()), float(scores.max()), tally.counts.sum(axis=0)
    if low >= 0 and high <= 1:
        return 0, 1
    means = tally.question_means[asked > 0]
    outside = np.maximum(means - 1, -means) - 5 * scores.std() / np.sqrt(asked[asked > 0])
    if (
        outside.max() <= 0.05
        and abs(scores.mean() - 0.5) <= 0.55 + 5 * scores.std() / len(scores) ** 0.5
    ):
        return 0, 1
    return low, (high - low) or 1


def is_noiseless(tally: Tally) -> bool:
    """Whether graded data are exactly bi-isotonic, at a size at which chance cannot do that."""
    means = tally.means
    if not tally.balanced or means.size < 64 or min(means.shape) < 2:
        return False
    rows = means[np.argsort(means.sum(axis=1))]
    if (rows[1:] < rows[:-1]).any():
        return False
    rows = rows[:, np.argsort(means.sum(axis=0))]
    return bool((rows[:, 1:] >= rows[:, :-1]).all() and ((rows > 0) & (rows < 1)).mean() > 0.25)


def _noise_sample(tally: Tally) -> Floats:
    """Values with the noise of one answer, and little signal.

    Taking away the question's mean leaves the expert's advantage, which changes slowly from one
    question to the next. So differences between successive answers are nearly all noise.
    """
    totals = tally.by_question(tally.counts)
    usable = (tally.counts > 0) & (tally.counts < totals)
    rows, columns = np.nonzero(usable)
    residuals = (tally.means - tally.question_means)[usable]
    variances = 1 / tally.counts[usable] - 1 / totals[columns]
    differences = np.diff(residuals) / np.sqrt(variances[1:] + variances[:-1])
    return np.asarray(differences[rows[1:] == rows[:-1]])


def _has_ties(scores: Floats) -> bool:
    """Whether two answers are equal more than once in fifty: grades, not measurements."""
    counts = np.unique(scores, return_counts=True)[1]
    return bool((counts * (counts - 1.0)).sum() > 0.02 * len(scores) * (len(scores) - 1.0))


def _in_unit_range(scores: Floats) -> bool:
    return bool(scores.min() >= 0 and scores.max() <= 1)
