"""The kinds of step, each in a file with its title, sentence, formula and picture.

A new kind needs its name in `trace.StepKind`, a file here, and a row in `DESCRIPTIONS`.
"""

from biso_viz.figures.drawing import Picture
from biso_viz.figures.scene import Moment, Scene
from biso_viz.figures.steps import (
    cusum,
    finish,
    group,
    memory,
    pairs,
    pca,
    pivot,
    reduction,
    refine,
    split,
    start,
)
from biso_viz.figures.steps.description import StepDescription
from biso_viz.trace import StepKind

DESCRIPTIONS: dict[StepKind, StepDescription] = {
    "start": start.DESCRIPTION,
    "reduction": reduction.DESCRIPTION,
    "group": group.DESCRIPTION,
    "cusum": cusum.DESCRIPTION,
    "memory": memory.DESCRIPTION,
    "pivot": pivot.PLAIN,
    "pca": pca.DESCRIPTION,
    "weighted-pivot": pivot.WEIGHTED,
    "split": split.DESCRIPTION,
    "pairs": pairs.DESCRIPTION,
    "refine": refine.DESCRIPTION,
    "finish": finish.DESCRIPTION,
}
"""In the order of the pseudocode and of the player's menu."""


def step_sentence(scene: Scene, moment: Moment) -> str:
    """One or two sentences on a step, with `prose` marks."""
    return DESCRIPTIONS[moment.step.kind].sentence(scene, moment)


def step_formula(scene: Scene, moment: Moment) -> str:
    """The test of a step, with `prose` marks."""
    return DESCRIPTIONS[moment.step.kind].formula(scene, moment)


def step_picture(scene: Scene, moment: Moment) -> Picture:
    """The picture that explains a step."""
    return DESCRIPTIONS[moment.step.kind].picture(scene, moment)
