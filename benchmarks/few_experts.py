"""Two to four experts: the default against row sums and against least squares."""

import numpy as np

import biso_viz as bv
from benchmarks.runs import Report, at_most, over_seeds, table

ZETA = 0.5
# Experts, questions, the questions between one expert's cliff and the next one's, and seeds.
CLIFFS = (
    (2, 1024, 25, 1000),
    (2, 512, 16, 1000),
    (2, 2048, 32, 500),
    (3, 1024, 12, 400),
    (3, 600, 16, 400),
    (4, 1024, 12, 150),
)
# The same, with the gap between neighbours in standard errors of the difference of their row sums.
SPREAD_OUT = ((2, 256, 1, 2000), (2, 1024, 1.5, 1000), (3, 256, 1, 1000), (4, 256, 1, 300))


def cliff(n: int, d: int, gap: float, rng: np.random.Generator) -> np.ndarray:
    last = rng.integers(d // 8 + n * gap, 7 * d // 8)
    return 0.1 + 0.8 * (np.arange(d) >= last - gap * np.arange(n)[:, None])


def spread_out(n: int, d: int, gap: float, rng: np.random.Generator) -> np.ndarray:
    easiness = np.sort(rng.uniform(0.1, 0.7, d))
    return easiness + gap * ZETA * np.sqrt(2 / d) * np.arange(n)[:, None]


def losses(seed: int, build, n: int, d: int, gap: float) -> list[float]:
    """Of row sums, the order before the refinement, the default, and least squares."""
    problem = bv.simulate(build(n, d, gap, np.random.default_rng([seed, 1])), zeta=ZETA, seed=seed)
    ranking = bv.rank(problem, zeta=ZETA, record=False)
    refinement = ranking.estimate.refinement
    orders = (
        bv.rank(problem, method="row-sums", zeta=ZETA).order,
        refinement.before if refinement else ranking.order,
        ranking.order,
        bv.rank(problem, method="least-squares", zeta=ZETA).order,
    )
    return [bv.loss(problem.M, order) for order in orders]


def report() -> Report:
    rows, checks = [], []
    for build, cases, limit in (cliff, CLIFFS, 0.09), (spread_out, SPREAD_OUT, 1.12):
        for n, d, gap, seeds in cases:
            found = over_seeds(losses, seeds, build, n, d, gap)
            plain, others = found[:, :1], found[:, 1:]
            ratios = others.mean(axis=0) / plain.mean()
            errors = (others - ratios * plain).std(axis=0) / plain.mean() / np.sqrt(seeds)
            name = f"{build.__name__.replace('_', ' ')} {n}×{d}, gap {gap:g}"
            cells = (f"{x:.2f} ± {error:.2f}" for x, error in zip(ratios, errors, strict=True))
            rows.append([name, f"{seeds:,}", f"{plain.mean():.3g}", *cells])
            checks.append(at_most(f"{name}, loss over row sums'", ratios[1], limit))
    header = ["case", "seeds", "row sums' loss", "unrefined", "the default", "least squares"]
    text = f"""### Few experts

With fewer than eight experts, the [refinement](presets.md#refinement) swaps neighbours. Here it is
beside the baseline `least-squares`, which tries every order. The noise is Gaussian, with
ζ = {ZETA:g} given. The last three columns are mean losses divided by that of row sums, with their
standard errors.

- On a **cliff**, the mean score jumps from 0.1 to 0.9 at a random place. Each expert climbs it
  earlier than the one below, by the number of questions in "gap".
- Where differences are **spread out**, each expert is a little better than the one below on every
  question, so row sums are the right test. "Gap" is then in standard errors of that test.

{table(header, rows)}
"""
    return Report(text, checks)
