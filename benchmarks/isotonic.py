"""The speed of the exact bi-isotonic fit, against cvxpy with Clarabel in the same run."""

import time

import numpy as np

import biso_viz as bv
from benchmarks.runs import Report, at_least, at_most, table, timed_on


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


def report() -> Report:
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
            "64×1024, speed against cvxpy with Clarabel",
            f"{ratio:.0f}× ({our_time:.3f} s against {their_time:.1f} s)",
        ),
        ("64×1024, relative difference from Clarabel's squared error", f"{excess:.0e}"),
    ]
    checks = [at_least(rows[0][0], ratio, 20, "{:.0f}×"), at_most(rows[1][0], excess, 1e-6)]
    for n, d in (256, 4096), (4096, 256):
        seconds = timed(bv.fit_bi_isotonic, noisy(n, d), 3)[1]
        rows.append((f"{n}×{d}", f"{seconds:.2f} s"))
        checks.append(at_most(f"{n}×{d}", seconds, 3, "{:.2f} s"))
    text = f"""## Bi-isotonic least squares

`bv.fit_bi_isotonic` fits `smooth` at ζ = 0.5 and seed 0, with the rows in their true order. It is
compared with a general convex solver, Clarabel, called through cvxpy. A negative difference means
that our fit is the closer one. Times are the median of 3 runs, and one run for cvxpy.

{table(["case", "measured"], rows)}

{timed_on()}
"""
    return Report(text, checks)


if __name__ == "__main__":
    print(report())
