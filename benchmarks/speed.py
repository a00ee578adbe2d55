"""Time and memory of `rank`."""

import time
import tracemalloc
from collections.abc import Callable
from functools import partial

import numpy as np

import biso_viz as bv
from benchmarks.runs import FAMILIES, Report, at_most, table, timed_on


def measure(prepare: Callable[[], Callable[[], object]], repeats: int) -> tuple[float, float]:
    """The median seconds, and the peak of allocated megabytes, of the work that `prepare` gives."""
    seconds = []
    for _ in range(repeats):
        work, start = prepare(), time.perf_counter()
        work()
        seconds.append(time.perf_counter() - start)
    work = prepare()
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return float(np.median(seconds)), peak / 1e6


def cost(problem: bv.Problem, repeats: int = 3, **options: object) -> tuple[float, float]:
    """Of a run with its story."""
    return measure(lambda: lambda: len(bv.rank(problem, **options).trace), repeats)


def cost_of_certain(problem: bv.Problem) -> tuple[float, float]:
    return measure(lambda: partial(getattr, bv.rank(problem, record=False), "certain"), 3)


def report() -> Report:
    paper = {"preset": "paper", "zeta": 0.01, "rounds": 2}
    fresh = bv.simulate("terraces", 16, 256, 0.01, samples=bv.samples_needed(16, 2))
    sparse = bv.simulate("logistic", 5000, 100, noise="bernoulli", missing=0.8)
    readable = max(cost(bv.simulate(family, 16, 256), steps={}) for family in FAMILIES)
    noises = {}, {"noise": "bernoulli"}, {"noise": "bernoulli", "missing": 0.5}
    certain = max(cost_of_certain(bv.simulate("smooth", 2000, 100, **noise)) for noise in noises)
    # Each case has its name, its cost, and the seconds and megabytes that it should stay within.
    cases = [
        ("the default demo", cost(bv.simulate(), 9, zeta=0.03), 0.15, None),
        *((f"{f} 256×4096", cost(bv.simulate(f, 256, 4096)), 3, 500) for f in FAMILIES),
        ("logistic 5,000×100, 0/1, 80% missing", cost(sparse), 3, None),
        ("`certain` alone, smooth 2,000×100", certain, 2, None),
        ("`paper` preset, terraces 16×256, 2 rounds", cost(fresh, **paper), 1, None),
        ("readable module (`steps={}`), slowest of the five families at 16×256", readable, 3, None),
        (
            "readable module, `paper` preset, terraces 16×256, 2 rounds",
            cost(fresh, **paper, steps={}),
            None,
            None,
        ),
    ]
    rows, growth, checks = [], [], []
    for name, (seconds, megabytes), most_seconds, most_megabytes in cases:
        rows.append([name, f"{seconds:.2f} s", f"{megabytes:.0f} MB"])
        if most_seconds:
            checks.append(at_most(name, seconds, most_seconds, "{:.2f} s"))
        if most_megabytes:
            checks.append(at_most(name, megabytes, most_megabytes, "{:.0f} MB"))
    for family in FAMILIES:
        base = np.array(cost(bv.simulate(family, 32, 1024)))
        ratios = [cost(bv.simulate(family, *size)) / base for size in ((320, 1024), (32, 10240))]
        growth.append([family, *(f"{seconds:.1f}× / {memory:.1f}×" for seconds, memory in ratios)])
        checks.append(at_most(f"{family}, ten times the cells", np.max(ratios), 15, "{:.1f}×"))
    text = f"""## Speed and memory

The table gives the median wall time of `bv.rank`, and the peak of the memory that it allocates.
This includes recording the steps for the player. It does not include `certain`, which is worked out
when first asked for, and has a row of its own: the slowest of Gaussian scores, 0/1 scores, and 0/1
scores with half missing. The time depends on the data as well as their size, because each group
that is split off is tested again. So `terraces`, with the most tiers, is the slowest family.

{table(["case", "time", "memory"], rows)}

The next table starts from 32×1024, and takes ten times as many experts or questions. Each cell
gives the factor by which the time grows, and then that for the memory.

{table(["family", "320×1024", "32×10,240"], growth)}

{timed_on()}
"""
    return Report(text, checks)
