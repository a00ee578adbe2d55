"""The sweeps that come with the package. `biso-viz sweep --ship` makes their files."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal, get_args

import pandas as pd

from biso_viz import checks
from biso_viz.experiments.sweeps.plan import Sweep
from biso_viz.experiments.sweeps.runner import load_sweep, sweep

FOLDER = Path(__file__).with_name("measured")
ShippedName = Literal[
    "questions", "noise", "effort", "pca", "memory", "matrix", "max-loss", "presets"
]


@dataclass(frozen=True)
class Shipped:
    """A sweep with what it teaches."""

    title: str
    lesson: str
    sweep: Sweep

    @property
    def small(self) -> Sweep:
        """The first values, with fewer draws and another seed: a few seconds' work."""
        values = self.sweep.values[: 4 if len(self.sweep.values) > 5 else 3]
        repeats = max(self.sweep.repeats // 4, 2)
        return replace(self.sweep, values=values, repeats=repeats, seed=self.sweep.seed + 1)


def _doubling(first: float, count: int, factor: int = 2) -> tuple[float, ...]:
    return tuple(first * factor**step for step in range(count))


SHIPPED = {
    "questions": Shipped(
        "More questions: row sums against the tree",
        "A row sum gathers the noise of every question, so its loss grows like √d. The tree looks "
        "only where the mean expert rises, and the theory has it grow like d^(1/6). This "
        "curve includes our own order inside the leaves.",
        Sweep("d", _doubling(64, 9), n=4, zeta=0.5, repeats=12),
    ),
    "noise": Shipped(
        "More noise",
        "As the noise falls, the tree's loss should fall like ζ^(5/3). That of row sums falls only "
        "like ζ: they still miss one tall step, taken ζ√d questions early.",
        Sweep("zeta", _doubling(1 / 8, 5), instances=("few-stairs",), n=4, d=512, repeats=8),
    ),
    "effort": Shipped(
        "More answers: the sampling effort λ",
        "Each cell is seen λ times on average, which acts like noise ζ/√λ. More answers should "
        "help the tree, like λ^(−5/6), more than they help row sums, like λ^(−1/2).",
        Sweep(
            "lam", _doubling(1 / 8, 6), instances=("few-stairs",), n=4, d=512, zeta=0.5, repeats=8
        ),
    ),
    "pca": Shipped(
        "More experts: what PCA brings",
        "With many experts, PCA learns which of the steps tell them apart, and ignores the others. "
        "With few, it has too little to learn from. Both trees keep our order inside the leaves.",
        Sweep(
            "n",
            _doubling(8, 4, 4),
            ("no-pca:unrefined", "oblivious:unrefined"),
            ("few-stairs",),
            d=1024,
            zeta=0.25,
            repeats=6,
        ),
    ),
    "memory": Shipped(
        "More experts: what memory brings",
        "Each band of experts differs on its own step, and a group's neighbours show which. In "
        "theory memory gains a factor of at most n^(1/12) here, which is only 1.6 at n = 256. "
        "Both trees keep our order inside the leaves.",
        Sweep(
            "n",
            _doubling(32, 4),
            ("oblivious:unrefined", "memory:unrefined"),
            ("banded-stairs",),
            d=512,
            zeta=1 / 16,
            repeats=4,
        ),
    ),
    "matrix": Shipped(
        "Estimating the matrix",
        "Ranking four experts costs d^(1/6), but estimating their rows costs d^(1/3) even in the "
        "true order. So the fit's error hides the ranking's, and the methods look alike.",
        Sweep(
            "d",
            _doubling(64, 4, 4),
            instances=("few-stairs", "smooth", "logistic", "staircases"),
            loss="matrix",
            repeats=8,
        ),
    ),
    "max-loss": Shipped(
        "The max loss: comparing two experts",
        "Mao, Pananjady and Wainwright's blocks reach d^(1/4), and they conjectured that nothing "
        "does better. The paper's pairwise comparisons reach d^(1/6). Both fall back on row sums "
        "for a pair that they cannot decide, which at small d is most close pairs.",
        Sweep(
            "d",
            _doubling(64, 5, 4),
            ("row-sums", "blocks", "pairwise"),
            ("few-stairs",),
            n=2,
            loss="max",
            repeats=16,
        ),
    ),
    "presets": Shipped(
        "The paper's constants against the practical ones",
        "All the methods get the same fresh copies of the matrix. The paper preset spends one on "
        "each test and keeps a margin of over ten noise deviations; the others pool them.",
        Sweep(
            "d",
            _doubling(64, 3, 4),
            ("row-sums", "memory", "memory:paper"),
            ("few-stairs",),
            n=4,
            zeta=1,
            repeats=8,
        ),
    ),
}


def shipped_sweep(name: ShippedName = "questions") -> pd.DataFrame:
    """Open the results of a sweep that comes with the package, without running it.

    Parameters
    ----------
    name
        "questions", "noise" and "effort" vary d, ζ and λ. "pca" and "memory" vary n, to show what
        those steps bring. "matrix" and "max-loss" vary d under other losses, and "presets" varies
        d to compare the paper's constants with the practical ones.

    Returns
    -------
    pandas.DataFrame
        The results as `sweep` returned them, with one row for each draw and method. Pass them to
        `worst_case`, `slopes` or `sweep_figure`. `attrs["sweep"]` holds the settings.

    Examples
    --------
    >>> import biso_viz as bv
    >>> results = bv.shipped_sweep("noise")
    >>> list(results.columns)
    ['n', 'd', 'zeta', 'lam', 'instance', 'repeat', 'seed', 'method', 'preset', 'loss']
    >>> sorted(set(results["zeta"]))
    [0.125, 0.25, 0.5, 1.0, 2.0]
    """
    checks.choice("name", name, get_args(ShippedName))
    return load_sweep(FOLDER / f"{name}.jsonl")


def remake(names: list[str], folder: Path = FOLDER, **options: Any) -> bool:
    """Run shipped sweeps afresh, and say whether all finished; `options` go to `sweep`.

    The work is kept in .part files, from which a second call resumes. The old curves stay until
    all the new ones are whole.
    """
    parts = {name: folder / f"{checks.choice('name', name, SHIPPED)}.part" for name in names}
    for name, part in parts.items():
        if not sweep(SHIPPED[name].sweep, path=part, **options).attrs["complete"]:
            return False
    for part in parts.values():
        part.replace(part.with_suffix(".jsonl"))
    return True
