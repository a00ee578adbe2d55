"""The speed of the exact bi-isotonic fit, against cvxpy with Clarabel in the same run."""

import time

import numpy as np

import biso_viz as bv
from benchmarks.runs import table, verdict


def noisy(n, d):
    problem = bv.simulate("smooth", n, d, zeta=0.5, seed=0)
    return problem.Y[problem.order]


def timed(solve, Y, repeats):
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        fit = solve(Y)
        seconds.append(time.perf_counter() - start)
    return fit, float(np.median(seconds))


def report() -> str:
    import cvxpy as cp

    def clarabel(Y):
        B = cp.Variable(Y.shape)
        rising = [B[1:] >= B[:-1], B[:, 1:] >= B[:, :-1]]
        cp.Problem(cp.Minimize(cp.sum_squares(B - Y)), rising).solve(solver=cp.CLARABEL)
        return B.value

    Y = noisy(64, 1024)
    ours, our_time = timed(bv.fit_bi_isotonic, Y, 3)
    theirs, their_time = timed(clarabel, Y, 1)
    ratio = their_time / our_time
    excess = ((Y - ours) ** 2).sum() / ((Y - theirs) ** 2).sum() - 1
    rows = [
        (
            "64×1024, against cvxpy with Clarabel",
            f"{ratio:.0f}× ({our_time:.3f} s against {their_time:.1f} s)",
            "at least 20×",
            ratio >= 20,
        ),
        (
            "64×1024, squared error over Clarabel's, less 1",
            f"{excess:.0e}",
            "at most 1e-6",
            excess <= 1e-6,
        ),
    ]
    for n, d in (256, 4096), (4096, 256):
        seconds = timed(bv.fit_bi_isotonic, noisy(n, d), 3)[1]
        rows.append((f"{n}×{d}", f"{seconds:.2f} s", "under 3 s", seconds < 3))
    rows = [(*cells, verdict(met)) for *cells, met in rows]
    return f"""## Bi-isotonic least squares

`fit_bi_isotonic` on `smooth` at ζ = 0.5, seed 0, rows in true order. Wall time:
the median of 3 runs, and one run for cvxpy.

{table(["case", "measured", "target", "met"], rows)}
"""


if __name__ == "__main__":
    print(report())
