"""Version 1 of the run file: the records that it may hold, and the shapes of their arrays.

A record's fields are those of its class. A field may be added if it has a default; any other
change to these classes needs a new version, and a reader for the old one.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

from biso_viz import records as steps
from biso_viz.certainty import proofs
from biso_viz.engine.noise import Noise
from biso_viz.engine.pooled import PooledSample
from biso_viz.engine.samples import FreshSamples
from biso_viz.engine.tally import Tally
from biso_viz.estimators.estimate import Estimate
from biso_viz.estimators.records import Comparisons, Reduction
from biso_viz.estimators.refinement import Refinement
from biso_viz.model.sampling import Problem
from biso_viz.presets import Settings
from biso_viz.ranking import Ranking
from biso_viz.responses import Responses

VERSION = 1


@dataclass(frozen=True, eq=False)
class SavedRun:
    """A ranking. For a simulation, also its truth and the dashboard link that repeats it."""

    ranking: Ranking
    problem: Problem | None = None
    link: str | None = None
    step: int = 0


@dataclass(frozen=True)
class Kind:
    """A kind of record, under its name in the file.

    `shapes` has a letter for each axis of an array. Throughout a file, n counts the experts, d
    the questions and w the columns that the tree saw; other letters need agree only within one
    record. `rows` names the arrays that list experts.
    """

    name: str
    cls: type
    shapes: Mapping[str, str] = field(default_factory=dict)
    rows: tuple[str, ...] = ()


_SIDES = ("experts", "lower", "upper", "surely_lower", "surely_upper")
KINDS = (
    Kind("run", SavedRun),
    Kind("ranking", Ranking, {"question_order": "d", "means": "nd", "counts": "nd"}),
    Kind("problem", Problem, {"M": "nd", "order": "n"}, ("order",)),
    Kind("responses", Responses, {"rows": "a", "columns": "a", "scores": "a"}, ("rows",)),
    Kind("estimate", Estimate),
    Kind("settings", Settings),
    Kind("fresh-samples", FreshSamples, {"Y": "knw"}),
    Kind("pooled-sample", PooledSample),
    Kind("cells", Tally, {"sums": "nd", "counts": "nd"}),
    Kind("noise", Noise),
    Kind("tree", steps.Tree),
    Kind("node", steps.Node, rows=("experts",)),
    Kind("split", steps.Split, rows=("lower", "middle", "upper", "conservative_middle")),
    Kind("round", steps.Round, rows=_SIDES),
    Kind(
        "grid",
        steps.Grid,
        {"heights": "h", "scales": "r", "blocks": "hr", "moved": "hr", "moved_by_weights": "hr"},
    ),
    Kind("cell", steps.Cell, {"blocks": "b"}),
    Kind("cusum", steps.CusumSelection, {"mean_expert": "w", "curve": "w"}),
    Kind("memory", steps.MemorySelection, {"mean_expert": "w", "width": "w", "curve": "w"}),
    Kind("neighbourhood", steps.Neighbourhood, {"mean_expert": "w"}, ("experts",)),
    Kind(
        "weights",
        steps.Weights,
        {"experts": "m", "reduced": "mb", "directions": "fm", "loadings": "fb", "weights": "fb"},
        ("experts",),
    ),
    Kind(
        "pivot",
        steps.Pivot,
        {"experts": "m", "scores": "m", "margins": "m", "wide_margins": "m"},
        _SIDES,
    ),
    Kind(
        "evidence",
        steps.Evidence,
        {"experts": "m", "strengths": "t", "scores": "tm", "errors": "tm", "margins": "tm"},
        ("experts",),
    ),
    Kind("direction", steps.Direction, {"starts": "b", "weights": "b"}),
    Kind("tested-pairs", proofs.TestedPairs),
    Kind("pivot-pairs", proofs.PivotPairs, {"columns": "d"}),
    Kind("listed-pairs", proofs.ListedPairs, {"below": "nn"}),
    Kind("reduction", Reduction, {"counts": "mb"}),
    Kind("comparisons", Comparisons, {"below": "nn", "wins": "n"}),
    Kind(
        "refinement",
        Refinement,
        {"before": "n", "after": "n", "positions": "n", "spreads": "n"},
        ("before", "after"),
    ),
)
BY_NAME = {kind.name: kind for kind in KINDS}
BY_CLASS = {kind.cls: kind for kind in KINDS}
