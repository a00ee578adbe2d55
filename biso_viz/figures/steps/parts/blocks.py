"""The choice of the blocks Q̂: a statistic against its threshold, and what is kept."""

import numpy as np

from biso_viz.arrays import Floats
from biso_viz.figures import drawing, theme
from biso_viz.figures.prose import BLOCKS, count, value
from biso_viz.figures.scene import Scene
from biso_viz.figures.theme import LIGHT, Json
from biso_viz.records import Cell


def statistic(scene: Scene, values: Floats, threshold: float, axis: str = "y2") -> list[Json]:
    """A statistic along the question axis, and its threshold."""
    fill = {"fill": "tozeroy", "fillcolor": theme.translucent(LIGHT.muted, 0.15)}
    return [
        drawing.curve(values, LIGHT.muted, 1.5, peaks=True, yaxis=axis, **fill),
        drawing.line([0, scene.d], [threshold] * 2, LIGHT.muted, 1.2, "dash", yaxis=axis),
    ]


def statistic_axis(scene: Scene, title: str, domain: tuple[float, float]) -> Json:
    """The axis of the CUSUM, over the same range at every step."""
    top = scene.statistic_top
    return drawing.fixed_axis(title, -0.15 * top, 1.1 * top, domain=domain, nticks=4, zeroline=True)


def shading(scene: Scene, cell: Cell) -> Json:
    """A tint behind the questions that a cell keeps."""
    spans = drawing.block_spans(cell.blocks, cell.scale, scene.d)
    tint = theme.translucent(LIGHT.blocks, 0.4)
    return drawing.boxes([(*span, 0, 1) for span in spans], tint, yref="paper", layer="below")


def summary(scene: Scene, cell: Cell) -> str:
    """How many questions a cell keeps, as a clause."""
    if not len(cell.blocks):
        return f"{BLOCKS} is empty, so nothing is tested here"
    questions = int((np.minimum(cell.blocks + cell.scale, scene.d) - cell.blocks).sum())
    blocks = f", in {count(len(cell.blocks), 'block')} of {cell.scale:,}" if cell.scale > 1 else ""
    return f"{BLOCKS} keeps {questions:,} of the {count(scene.d, 'question')}{blocks}"


def threshold_formula(cell: Cell, threshold: float) -> str:
    """A threshold as a share of the height h, such as "h/2 = 0.125"."""
    share = f"h/{cell.height / threshold:g} = " if threshold else ""
    return share + value(threshold)
