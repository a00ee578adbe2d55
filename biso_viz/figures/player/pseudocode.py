"""The procedure in a few lines, one for each kind of step."""

from dataclasses import dataclass, replace

from biso_viz.figures.narration import BASELINES
from biso_viz.figures.prose import ABOVE, BELOW, BLOCKS, mark
from biso_viz.figures.scene import Scene


@dataclass(frozen=True)
class Line:
    """A line of pseudocode, which is lit during steps of its kind."""

    kind: str
    indent: int
    text: str


_SIDES = f"{mark('lower', 'O')}, {mark('middle', 'P')} and {mark('upper', 'I')}"
_LINES = (
    Line("start", 0, "Start with everyone in one group"),
    Line("reduction", 0, "Make full samples, or give up"),
    Line("group", 0, "For each group, height h and length r:"),
    Line("cusum", 2, f"keep blocks {BLOCKS} where the mean rises"),
    Line("memory", 2, f"…and where {ABOVE} and {BELOW} differ"),
    Line("pivot", 2, f"compare sums on {BLOCKS} with the pivot"),
    Line("pca", 2, "learn a weight for each block (PCA)"),
    Line("weighted-pivot", 2, "compare the weighted sums"),
    Line("split", 1, f"split the group into {_SIDES}"),
    Line("pairs", 0, "Compare every pair of experts"),
    Line("refine", 0, "Order each leaf (not in the paper)"),
)
_WITHOUT_BLOCKS = {"group": "For each group:", "pivot": "compare row sums with the pivot"}


def pseudocode(scene: Scene) -> list[Line]:
    """The lines of this run's method."""
    method, kinds = scene.ranking.method, {str(step.kind) for step in scene.steps}
    if method not in BASELINES:
        kinds |= {"group", "pivot", "split"}
    if method not in BASELINES and scene.selects_blocks:
        kinds.add("cusum")
        if method == "memory":
            kinds.add("memory")
        if method != "no-pca":
            kinds |= {"pca", "weighted-pivot"}
    last = Line("finish", 0, BASELINES.get(method, "Read the ranking off the leaves"))
    lines = [line for line in _LINES if line.kind in kinds]
    if not scene.selects_blocks:
        lines = [replace(line, text=_WITHOUT_BLOCKS.get(line.kind, line.text)) for line in lines]
    return [*lines, last]
