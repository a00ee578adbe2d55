"""Draw noisy observations of a bi-isotonic matrix whose rows are shuffled."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from biso_viz import checks
from biso_viz.arrays import Floats, Indices
from biso_viz.model.catalogue import FAMILIES
from biso_viz.responses import Responses, numbered

NOISES = ("gaussian", "bernoulli")
MAX_OBSERVATIONS = 200_000_000


@dataclass(frozen=True, eq=False, repr=False)
class Problem:
    """Simulated data with its truth: `M[order]` is bi-isotonic, and Y has the rows of M.

    Under Poisson sampling `responses` holds each observation, and Y their mean in each cell (NaN
    where there is none). Pass the problem itself to `rank`, so that the counts are used.
    """

    Y: Floats
    M: Floats
    order: Indices
    family: str
    zeta: float
    noise: str
    seed: int
    samples: int | None = None
    lam: float | None = None
    missing: float = 0.0
    responses: Responses | None = None

    def __repr__(self) -> str:
        n, d = self.M.shape
        return f"Problem({self.family!r}, n={n}, d={d}, zeta={self.zeta:g}, seed={self.seed})"


def simulate(
    family: str | ArrayLike = "terraces",
    n: int | None = None,
    d: int | None = None,
    zeta: float | None = None,
    seed: int = 0,
    *,
    noise: str = "gaussian",
    samples: int | None = None,
    lam: float | None = None,
    missing: float = 0.0,
) -> Problem:
    """Simulate experts who answer questions.

    Parameters
    ----------
    family
        A name in `FAMILIES`, or a bi-isotonic matrix of your own with entries in [0, 1].
    n, d, zeta
        Experts, questions and the noise deviation ζ. Each family has its own defaults.
    seed
        Fixes the matrix, the shuffle and the noise. Changing ζ alone rescales the same noise
        around the same matrix, except in the "prior-…" families, which are tuned to ζ and λ.
    noise
        "gaussian", or "bernoulli" for 0/1 scores, whose noise level is 1/2 whatever `zeta` says.
    samples
        Observe the whole matrix this many times: Y is then samples×n×d.
    lam
        Poisson sampling: each cell is observed λ times on average.
    missing
        The chance that an entry of Y is NaN.
    """
    seed = checks.whole_number("seed", seed)
    noise = checks.choice("noise", noise, NOISES)
    missing = checks.number("missing", missing, 0, 1)
    if samples is not None:
        samples = checks.whole_number("samples", samples, 1)
    if lam is not None:
        lam = checks.number("lam", lam, strict=True)
        if samples is not None or missing:
            raise ValueError("lam decides how often a cell is seen: leave out samples and missing.")
    if zeta is None:
        zeta = FAMILIES[family].zeta if isinstance(family, str) and family in FAMILIES else 0.1
    zeta = checks.number("zeta", zeta)
    if noise == "bernoulli":
        zeta = 0.5

    # Separate streams, so that one argument changes one thing.
    shape_rng, shuffle_rng, design_rng, noise_rng = np.random.default_rng(seed).spawn(4)
    copies = max(samples or lam or 1, 1)
    if isinstance(family, str):
        name = checks.choice("family", family, FAMILIES)
        n = checks.whole_number("n", FAMILIES[name].n if n is None else n, 1)
        d = checks.whole_number("d", FAMILIES[name].d if d is None else d, 1)
        _check_size(n * d * copies)
        effort = lam or (samples or 1) * (1 - missing) or 1.0
        sorted_M = FAMILIES[name].draw(n, d, shape_rng, zeta, effort)
    else:
        name, sorted_M = "custom", _own_matrix(family, n, d)
        n, d = sorted_M.shape
        _check_size(n * d * copies)
    places = shuffle_rng.permutation(n)
    M = sorted_M[places]

    responses = None
    if lam is None:
        means = M if samples is None else np.broadcast_to(M, (samples, n, d))
        Y = _observe(means, noise, zeta, noise_rng)
        if missing:
            Y[design_rng.random(Y.shape) < missing] = np.nan
    else:
        rows, columns = np.divmod(
            design_rng.integers(n * d, size=design_rng.poisson(lam * n * d)), d
        )
        scores = _observe(M[rows, columns], noise, zeta, noise_rng)
        responses = Responses(numbered(n), numbered(d), rows, columns, scores)
        Y = responses.Y
    order = np.argsort(places)
    return Problem(Y, M, order, name, zeta, noise, seed, samples, lam, missing, responses)


def _observe(means: Floats, noise: str, zeta: float, rng: Generator) -> Floats:
    if noise == "bernoulli":
        return (rng.random(means.shape) < means).astype(np.float64)
    return means + zeta * rng.standard_normal(means.shape)


def _check_size(observations: float) -> None:
    if observations > MAX_OBSERVATIONS:
        raise ValueError(
            f"That is {observations:,.0f} observations, and the limit is {MAX_OBSERVATIONS:,}. "
            "Lower n, d, samples or lam."
        )


def _own_matrix(family: ArrayLike, n: int | None, d: int | None) -> Floats:
    M = checks.numeric_array("family", family)
    if M.ndim != 2 or not M.size or not ((M >= 0) & (M <= 1)).all():
        raise ValueError("family must be a name, or an n×d matrix with entries from 0 to 1.")
    if any((np.diff(M, axis=axis) < -1e-9).any() for axis in (0, 1)):
        raise ValueError("family must be bi-isotonic: no entry may exceed the next in either axis.")
    if n not in (None, M.shape[0]) or d not in (None, M.shape[1]):
        raise ValueError(f"The matrix is {M.shape[0]}×{M.shape[1]}: leave out n and d.")
    return M
