"""Frames: everything that the browser needs to show one step."""

import base64
import json
import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from biso_viz.figures import drawing, prose
from biso_viz.figures.drawing import Picture
from biso_viz.figures.formulas import formula
from biso_viz.figures.narration import TITLES, narration, whereabouts
from biso_viz.figures.outcomes import leaders_picture
from biso_viz.figures.player.grid import grid_picture, power
from biso_viz.figures.player.matrix import Sheet, View, matrix_picture, sheet
from biso_viz.figures.player.tree import tree_picture
from biso_viz.figures.scene import Moment, Scene
from biso_viz.figures.views import step_picture
from biso_viz.records import Cell
from biso_viz.trace import AFTER_THE_TREE, Step, cell_steps

MOST_QUIZZED = 32


@dataclass(frozen=True)
class Packed:
    """A figure as JSON text, which the browser compares to skip what has not changed."""

    data: str
    layout: str


@dataclass(frozen=True)
class Quiz:
    """Predict mode's question about a group, and where the tree put each expert."""

    node: int
    question: str
    experts: list[int]
    answers: list[str]


@dataclass(frozen=True)
class Frame:
    """One step on the screen. `narration` and `formula` hold `prose` marks."""

    index: int
    kind: str
    place: str
    title: str
    narration: str
    formula: str
    tree: Packed
    matrix: Packed
    picture: Packed
    grid: Packed
    quiz: Quiz | None


class Film:
    """The frames of a scene, each built when it is first asked for."""

    def __init__(self, scene: Scene) -> None:
        self.scene = scene
        views: tuple[View, ...] = ("scores", "contrast")
        self.sheets: dict[View, Sheet] = {view: sheet(scene, view) for view in views}
        self.frame = lru_cache(maxsize=64)(self._frame)
        self._last_tree: tuple[object, Packed] | None = None

    def detour(self, index: int, source: str, row: int, column: int) -> list[Frame]:
        """The frames of any cell on the (h, r) map of step `index`, which is recomputed."""
        moment = self.scene.at(index)
        round, split = moment.round, moment.step.split
        grid = next((g for g in round.grids if g.source == source), None) if round else None
        if round is None or split is None or grid is None:
            raise ValueError(f"Step {index} has no grid of {source!r} cells.")
        if not (0 <= row < len(grid.heights) and 0 <= column < len(grid.scales)):
            raise ValueError(f"The grid has no cell ({row}, {column}).")
        cell = self.scene.trace.cell(
            round, grid.source, grid.heights[row], int(grid.scales[column])
        )
        steps = cell_steps(split, round, cell) or [Step("group", split, round, cell)]
        first = self.scene.round_steps(round)[0]
        places = (f"{_cell_name(cell)} · {k + 1} of {len(steps)}" for k in range(len(steps)))
        return [
            self._build(index, self.scene.at(first, step), place)
            for step, place in zip(steps, places, strict=True)
        ]

    def _frame(self, index: int) -> Frame:
        moment = self.scene.at(index)
        return self._build(index, moment, whereabouts(moment))

    def _build(self, index: int, moment: Moment, place: str) -> Frame:
        scene, kind = self.scene, moment.step.kind
        return Frame(
            index,
            kind,
            place,
            TITLES[kind],
            narration(scene, moment),
            formula(scene, moment),
            self._tree(moment),
            pack(matrix_picture(scene, moment, self.sheets, values=False)),
            pack(step_picture(scene, moment)),
            pack(leaders_picture(scene) if kind in AFTER_THE_TREE else grid_picture(scene, moment)),
            _quiz(scene, moment),
        )

    def _tree(self, moment: Moment) -> Packed:
        """The tree stays as it is through the steps of a group."""
        state = (moment.node, moment.step.kind == "split") if moment.node else moment.index
        if self._last_tree is None or self._last_tree[0] != state:
            self._last_tree = state, pack(tree_picture(self.scene, moment))
        return self._last_tree[1]


def pack(picture: Picture) -> Packed:
    """A figure for the journey to the browser."""
    return Packed(to_json(picture.data), to_json(picture.layout))


def to_json(value: object) -> str:
    """Compact JSON. Long arrays of floats go as binary, in the form that plotly.js reads."""
    return json.dumps(value, default=_encode, separators=(",", ":"), allow_nan=False)


def _encode(value: object) -> object:
    if isinstance(value, np.generic):
        return value.item()
    if not isinstance(value, np.ndarray):
        return vars(value)
    if value.dtype.kind != "f":
        return value.tolist()
    if value.ndim == 1 and value.size <= 64:
        return [float(f"{x:.6g}") if math.isfinite(x) else None for x in value.tolist()]
    limit = np.finfo(np.float32).max
    data = base64.b64encode(np.clip(value, -limit, limit).astype("<f4").tobytes()).decode()
    return {"dtype": "f4", "bdata": data, "shape": ",".join(map(str, value.shape))}


def _cell_name(cell: Cell) -> str:
    return (
        "All questions" if cell.source == "all" else f"h = {power(cell.height)}, r = {cell.scale}"
    )


def _quiz(scene: Scene, moment: Moment) -> Quiz | None:
    split, node = moment.step.split, moment.node
    if split is None or node is None:
        return None
    opens = moment.step.kind == "group" and moment.step.round is split.rounds[0]
    if not opens and moment.step.kind != "split":
        return None
    # In the order of the data, which gives nothing away.
    experts = drawing.spread(np.sort(node.experts), MOST_QUIZZED)
    sides = [np.isin(experts, split.lower), np.isin(experts, split.upper)]
    question = f"How will these {prose.count(len(node.experts), 'expert')} split?"
    if len(experts) < len(node.experts):
        question += f" Here are {len(experts)}."
    return Quiz(node.number, question, experts.tolist(), np.select(sides, ["O", "I"], "P").tolist())
