"""The first step: the data as they came."""

import numpy as np

from biso_viz.figures import drawing
from biso_viz.figures.drawing import Picture
from biso_viz.figures.prose import count, mark, value
from biso_viz.figures.scene import Moment, Scene
from biso_viz.figures.steps.description import StepDescription
from biso_viz.figures.steps.parts import curves
from biso_viz.figures.theme import LIGHT


def _sentence(scene: Scene, moment: Moment) -> str:
    return (
        f"Each row holds one expert's noisy scores. We assume that a better expert is at least as "
        f"good on every question, but the {count(scene.n, 'row')} came in no known order. "
        f"Press {mark('number', 'Next')} or → to see them sorted."
    )


def _formula(scene: Scene, moment: Moment) -> str:
    source = "estimated" if scene.ranking.zeta_estimated else "given"
    level = f"ζ = {value(scene.ranking.zeta)} ({source})"
    return f"score = true skill on that question + noise of size {level}"


def _picture(scene: Scene, moment: Moment) -> Picture:
    """Everybody's curve."""
    everyone = np.arange(scene.n)
    shown = drawing.spread(everyone, curves.MOST_CURVES)
    traces, keys = (
        [curves.expert_curves(scene, shown, scene.smooth[shown])],
        curves.keys(scene, len(shown), scene.n)[:1],
    )
    # Of those who answered most, since a lone answer makes no curve.
    answers = scene.ranking.counts.sum(axis=1)
    busy = np.flatnonzero((answers >= 0.8 * np.quantile(answers, 0.8)) & (answers > 0))
    by_mean = busy[np.argsort(drawing.column_means(scene.smooth[busy].T))]
    for expert, name, colour in [
        (by_mean[0], "low", LIGHT.lower),
        (by_mean[-1], "high", LIGHT.upper),
    ]:
        traces.append(drawing.bundle(scene.smooth[[expert]], scene.d, colour, 2.2))
        keys.append(drawing.key(f"a {name} scorer", colour, "solid"))
    truth, truth_keys = curves.noiseless(scene, everyone)
    return drawing.picture(
        "The same answers as curves: a better expert's curve lies higher",
        traces + truth,
        keys + truth_keys,
        xaxis=scene.question_axis(),
        yaxis=curves.score_axis(scene, (0, 1)),
    )


DESCRIPTION = StepDescription(
    title="The problem",
    sentence=_sentence,
    formula=_formula,
    picture=_picture,
    pseudocode=lambda scene: "Start with everyone in one group",
    place="Start",
)
