"""How often `certain` holds a false pair, and how many true pairs it holds."""

import numpy as np
from scipy.special import expit
from scipy.stats import studentized_range

import biso_viz as bv
from benchmarks.runs import FAMILIES, UNTUNED, Check, Report, at_least, at_most, over_seeds, table

DELTA = 0.05
# For each size: the runs on identical experts, and on each other family.
SIZES = {(8, 64): (400, 25), (32, 256): (400, 25), (500, 20): (200, 10), (64, 4096): (100, 4)}
CONDITIONS = {
    "Gaussian, ζ given": {"given": True},
    "Gaussian": {},
    "Gaussian, half missing": {"missing": 0.5},
    "Gaussian, a third saw only easy questions": {"easy": True},
    "0/1": {"noise": "bernoulli"},
    "0/1, means near 0 and 1": {"noise": "bernoulli", "lopsided": True},
    "0/1, half missing": {"noise": "bernoulli", "missing": 0.5},
    "0/1, a third saw only easy questions": {"noise": "bernoulli", "easy": True},
}


def truly_below(M: np.ndarray) -> np.ndarray:
    totals = M.sum(axis=1)
    return totals[:, None] < totals


def any_false_pair(
    seed: int,
    family: str,
    size: tuple[int, int],
    given: bool = False,
    easy: bool = False,
    lopsided: bool = False,
    **sampling: object,
) -> bool:
    problem = bv.simulate(family, *size, seed=seed, **sampling)
    if lopsided:
        means = expit(16 * (problem.M[problem.order] - 0.5))
        problem = bv.simulate(means, seed=seed, **sampling)
    Y, (n, d) = problem.Y.copy(), size
    if easy:
        Y[: n // 3, : 2 * d // 3] = np.nan
    if given:
        ranking = bv.rank(Y, zeta=problem.zeta, delta=DELTA, record=False)
    else:
        shuffled = Y[:, np.random.default_rng(seed).permutation(d)]
        ranking = bv.rank(shuffled, order_questions=True, delta=DELTA, record=False)
    return bool((ranking.certain & ~truly_below(problem.M)).any())


def certified_shares(seed: int, family: str) -> tuple[float, float]:
    """Of the truly ordered pairs: by the tree, and by Tukey's test of the row sums."""
    problem = bv.simulate(family, seed=seed)
    (n, d), true, totals = problem.M.shape, truly_below(problem.M), problem.Y.sum(axis=1)
    margin = studentized_range.isf(DELTA, n, np.inf) * problem.zeta * np.sqrt(d)
    tree = bv.rank(problem, zeta=problem.zeta, delta=DELTA, record=False).certain
    return tree[true].mean(), (totals[:, None] + margin < totals)[true].mean()


def false_pairs() -> tuple[str, list[Check]]:
    rows, checks, others = [], [], (*FAMILIES, *UNTUNED)
    for name, condition in CONDITIONS.items():
        cells, worst = [], 0.0
        for size, (on_identical, on_each) in SIZES.items():
            same = over_seeds(any_false_pair, on_identical, "identical", size, **condition).mean()
            rest = np.mean(
                [over_seeds(any_false_pair, on_each, f, size, **condition) for f in others]
            )
            cells.append(f"{same:.1%} / {rest:.1%}")
            worst = max(worst, same, rest)
        rows.append([name, *cells])
        checks.append(at_most(f"{name}, worst share with a false pair", worst, DELTA, "{:.1%}"))
    sizes = (f"{n}×{d} ({a} / {b * len(others)} runs)" for (n, d), (a, b) in SIZES.items())
    return table(["scores", *sizes], rows), checks


def power() -> tuple[str, list[Check]]:
    rows, checks = [], []
    for family in (*FAMILIES, *UNTUNED):
        tree, tukey = over_seeds(certified_shares, 30, family).mean(axis=0)
        rows.append([family, f"{tree:.1%}", f"{tukey:.1%}"])
        # Nearly as many pairs as Tukey's test where row sums suffice; else half as many left out.
        targets = {"smooth": 0.9 * tukey, "terraces": (1 + tukey) / 2}
        if family in targets:
            checks.append(at_least(f"{family}, pairs certified", tree, targets[family], "{:.1%}"))
    return table(["family", "tree", "row sums"], rows), checks


def report() -> Report:
    (errors, error_checks), (shares, share_checks) = false_pairs(), power()
    text = f"""## Honest doubt

The share of runs in which `certain` holds any false pair, at δ = {DELTA}: on identical experts /
on the eight other families together. In all rows but the first, the questions are shuffled, and
both their order and ζ are estimated. A share near 4% has a standard error of 1 point in 400 runs,
and of 2 points in 100.

{errors}

### Power

The share of truly ordered pairs that are certified, over 30 seeds at each family's own size,
against Tukey's simultaneous test of the row sums at the same δ.

{shares}
"""
    return Report(text, error_checks + share_checks)
