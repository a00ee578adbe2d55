"""Time and memory of `rank`."""

import time
import tracemalloc

import numpy as np

import biso_viz as bv
from benchmarks.runs import FAMILIES, table, verdict


def cost(problem: bv.Problem, repeats: int = 3, **options: object) -> tuple[float, float]:
    """The median seconds, and the peak of allocated megabytes, of a run with its story."""
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        len(bv.rank(problem, **options).trace)
        seconds.append(time.perf_counter() - start)
    tracemalloc.start()
    bv.rank(problem, **options)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return float(np.median(seconds)), peak / 1e6


def report() -> str:
    paper = {"preset": "paper", "zeta": 0.01, "rounds": 2}
    fresh = bv.simulate("terraces", 16, 256, 0.01, samples=bv.samples_needed(16, 2))
    sparse = bv.simulate("logistic", 5000, 100, noise="bernoulli", missing=0.8)
    cases = [
        ("the default demo", cost(bv.simulate(), 9, zeta=0.03), 0.15, None),
        *((f"{f} 256×4096", cost(bv.simulate(f, 256, 4096)), 3, 500) for f in FAMILIES),
        ("logistic 5,000×100, 0/1, 80% missing", cost(sparse), 3, None),
        ("`paper` preset, terraces 16×256, 2 rounds", cost(fresh, **paper), 1, None),
    ]
    rows = [
        [
            name,
            f"{seconds:.2f} s",
            f"{megabytes:.0f} MB",
            f"{allowed} s" + (f", {room} MB" if room else ""),
            verdict(seconds <= allowed and megabytes <= (room or np.inf)),
        ]
        for name, (seconds, megabytes), allowed, room in cases
    ]
    growth = []
    for family in FAMILIES:
        base = np.array(cost(bv.simulate(family, 32, 1024)))
        ratios = [cost(bv.simulate(family, *size)) / base for size in ((320, 1024), (32, 10240))]
        cells = (f"{seconds:.1f}× / {memory:.1f}×" for seconds, memory in ratios)
        growth.append([family, *cells, "15×", verdict(np.max(ratios) <= 15)])
    return f"""## Speed and memory

`rank` with its trace and without `certain`, which is built when asked for. Median wall time, and
the peak of the memory that the run allocates.

{table(["case", "time", "memory", "target", "met"], rows)}

Time / memory for ten times the cells, relative to 32×1024:

{table(["family", "320×1024", "32×10,240", "target", "met"], growth)}
"""
