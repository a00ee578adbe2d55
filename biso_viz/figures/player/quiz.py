"""Predict mode: a question about how a group will split."""

from dataclasses import dataclass

import numpy as np

from biso_viz.figures import drawing, prose
from biso_viz.figures.scene import Moment, Scene

MOST_QUIZZED = 32


@dataclass(frozen=True)
class Quiz:
    """Predict mode's question about a group, and where the tree put each expert."""

    node: int
    question: str
    experts: list[int]
    answers: list[str]


def quiz_at(scene: Scene, moment: Moment) -> Quiz | None:
    """The question for a group's first step and for its split. Other steps have none."""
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
