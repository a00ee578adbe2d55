"""The textbook's answer to who differs from whom: paired t-tests with Holm's correction."""

import numpy as np
from scipy.stats import t as student


def holm_pairs(Y: np.ndarray, delta: float) -> np.ndarray:
    """[i, j] is true where i is found to be below j, on the questions that both answered."""
    seen, X = 1.0 * ~np.isnan(Y), np.nan_to_num(Y)
    count, sums, squares = seen @ seen.T, X @ seen.T, X**2 @ seen.T
    i, j = np.nonzero(np.triu(count >= 2, 1))
    count, lead = count[i, j], (sums.T - sums)[i, j]
    spread = (squares + squares.T - 2 * X @ X.T)[i, j] - lead**2 / count
    t = lead / np.sqrt(np.maximum(spread, 1e-12) * count / (count - 1))
    p = 2 * student.sf(np.abs(t), count - 1)
    by_p = np.argsort(p)
    passed = by_p[np.logical_and.accumulate(p[by_p] <= delta / np.arange(len(p), 0, -1))]
    i, j, rises = i[passed], j[passed], t[passed] > 0
    below = np.zeros((len(Y), len(Y)), dtype=bool)
    below[np.where(rises, i, j), np.where(rises, j, i)] = True
    return below
