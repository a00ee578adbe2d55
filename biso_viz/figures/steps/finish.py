"""The last step: the ranking, and how sure it is."""

import numpy as np

from biso_viz.figures import drawing, prose
from biso_viz.figures.drawing import Picture
from biso_viz.figures.prose import GAP, count, value
from biso_viz.figures.scene import Moment, Scene
from biso_viz.figures.steps.description import StepDescription
from biso_viz.figures.steps.parts import ranks
from biso_viz.figures.theme import LIGHT
from biso_viz.methods import METHODS


def _sentence(scene: Scene, moment: Moment) -> str:
    ranking = scene.ranking
    pairs = len(ranking.ranked) * (len(ranking.ranked) - 1) // 2
    certain = f"{int(ranking.certain.sum()):,} of the {count(pairs, 'pair')}"
    reduction = scene.trace.reduction
    if reduction is not None and reduction.gave_up:
        return "The order is random: the paper's procedure had too few observations to start."
    if not (method := METHODS[ranking.method]).builds_tree:
        return f"{method.caption}: this method builds no tree. Tests separate {certain}."
    inside = " Inside a tier the paper's order is random." if ranking.preset == "paper" else ""
    return (
        f"The leaves give {count(len(ranking.leaves), 'tier')}, and tests separate {certain}. "
        "Neighbouring tiers need not differ significantly, since being in P proves nothing: the "
        f"bars show the ranks that each expert could still hold.{inside}"
    )


def _formula(scene: Scene, moment: Moment) -> str:
    ranking = scene.ranking
    best = ranking.ranked[0]
    (first,), (last,) = ranking.rank_ranges(ranking.ranked[:1])
    return (
        f"1 + (those certainly above) ≤ rank ≤ n − (those certainly below){GAP}"
        f"expert {prose.name(ranking.experts[best])}: {value(first)} ≤ rank ≤ {value(last)}"
    )


def _picture(scene: Scene, moment: Moment) -> Picture:
    """Each expert's rank, and the ranks that the tests leave open."""
    ranking = scene.ranking
    shown = drawing.spread(np.arange(len(ranking.ranked), 0, -1), ranks.MOST_EXPERTS)
    experts = ranking.ranked[shown - 1]
    best, worst = ranking.rank_ranges(experts)
    keys = [
        drawing.key("rank", LIGHT.ink, "circle"),
        drawing.key("ranks that the tests leave open", LIGHT.sky),
    ]
    title = "The ranking, and how sure it is"
    ranges = best.astype(float), shown.astype(float), worst.astype(float)
    return ranks.range_picture(scene, title, experts, ranges, [], keys)


DESCRIPTION = StepDescription(
    title="The ranking",
    sentence=_sentence,
    formula=_formula,
    picture=_picture,
    pseudocode=lambda scene: METHODS[scene.ranking.method].caption,
    place="The end",
)
