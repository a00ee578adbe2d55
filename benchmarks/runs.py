"""What the sections share: seeds, parallel runs, Markdown tables and the form of a report."""

import os
import platform
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from joblib import Parallel, delayed

FAMILIES = ("smooth", "rectangles", "cliff", "stairs", "terraces")
UNTUNED = ("logistic", "staircases", "hardest")
FIRST_SEED = 10_000  # the preset was tuned on seeds below 4,000


@dataclass(frozen=True)
class Check:
    """One figure beside its target."""

    name: str
    figure: str
    target: str
    met: bool

    def __str__(self) -> str:
        verdict = "met" if self.met else "MISSED"
        return f"{verdict:<7}{self.name}: {self.figure} (target: {self.target})"


@dataclass(frozen=True)
class Report:
    """What a section returns: text for its page, and checks for the terminal alone."""

    text: str
    checks: Sequence[Check] = ()

    def __str__(self) -> str:
        return "\n".join([self.text.strip(), "", *map(str, self.checks)]).rstrip() + "\n"


def at_most(name: str, value: float, limit: float, form: str = "{:.3g}") -> Check:
    return Check(name, form.format(value), f"at most {form.format(limit)}", value <= limit)


def at_least(name: str, value: float, limit: float, form: str = "{:.3g}") -> Check:
    return Check(name, form.format(value), f"at least {form.format(limit)}", value >= limit)


def over_seeds(measure: Callable[..., Any], count: int, *args: Any, **keywords: Any) -> np.ndarray:
    """`measure(seed, ...)` for `count` seeds, on every core."""
    seeds = range(FIRST_SEED, FIRST_SEED + count)
    return np.array(Parallel(n_jobs=-1)(delayed(measure)(s, *args, **keywords) for s in seeds))


def timed_on() -> str:
    """The sentence that ends a section with times, as sections may run on different machines."""
    listing = Path("/proc/cpuinfo")
    model = listing.exists() and re.search(r"model name\s*: (.+)", listing.read_text())
    name = model[1] if model else platform.processor() or platform.machine()
    name = " ".join(re.sub(r"\((R|TM)\)|\b(CPU|Processor)\b", "", name).split())
    python = ".".join(platform.python_version_tuple()[:2])
    return (
        f"Timed on {name} ({os.cpu_count()} cores), with {platform.system()} and Python {python}."
    )


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)
