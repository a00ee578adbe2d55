"""What the sections share: seeds, parallel runs and Markdown tables."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from joblib import Parallel, delayed

FAMILIES = ("smooth", "rectangles", "cliff", "stairs", "terraces")
UNTUNED = ("logistic", "staircases", "hardest")
FIRST_SEED = 10_000  # the preset was tuned on seeds below 4,000


def over_seeds(measure: Callable[..., Any], count: int, *args: Any, **keywords: Any) -> np.ndarray:
    """`measure(seed, ...)` for `count` seeds, on every core."""
    seeds = range(FIRST_SEED, FIRST_SEED + count)
    return np.array(Parallel(n_jobs=-1)(delayed(measure)(s, *args, **keywords) for s in seeds))


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def verdict(met: bool) -> str:
    return "yes" if met else "**no**"
