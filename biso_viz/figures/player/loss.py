"""The loss of the order along the run."""

import numpy as np

from biso_viz.experiments.truth import Truth
from biso_viz.figures import drawing
from biso_viz.figures.drawing import Picture
from biso_viz.figures.scene import Scene
from biso_viz.figures.theme import LIGHT

MOST_LOSSES = 200


def loss_picture(scene: Scene, truth: Truth) -> Picture:
    """The loss of the order on show at each step, against that of row sums."""
    moves = [k for k, step in enumerate(scene.steps) if step.split is None or step.kind == "split"]
    steps = drawing.spread(np.array(moves), MOST_LOSSES)
    losses = truth.losses(scene.trace.order_at(int(step)) for step in steps)
    baseline, last = truth.row_sums_loss, len(scene.steps) - 1
    # On a square-root scale the small losses at the end still show, and so does zero.
    top = float(np.sqrt(max(losses.max(), baseline))) or 1.0
    path = drawing.line(steps, np.sqrt(losses), LIGHT.truth, 2.5, hoverinfo="text")
    path["line"]["shape"] = "hv"
    path["hovertext"] = [f"step {k}: loss {x:.3g}" for k, x in zip(steps, losses, strict=True)]
    levels = [float(f"{(share * top) ** 2:.1g}") for share in (0, 0.3, 0.6, 0.9)]
    marks = {"tickvals": np.sqrt(levels), "ticktext": [f"{level:g}" for level in levels]}
    return drawing.picture(
        "Squared error of the order",
        [drawing.line([0, last], [np.sqrt(baseline)] * 2, LIGHT.muted, 1.5, "dash"), path],
        [
            drawing.key(f"{losses[0]:.3g} → {losses[-1]:.3g}", LIGHT.truth, "solid"),
            drawing.key(f"row sums: {baseline:.3g}", LIGHT.muted, "dash"),
        ],
        left=50,
        xaxis=drawing.fixed_axis("step", 0, 1.04 * last, tickformat="d", nticks=min(last + 1, 5)),
        yaxis=drawing.fixed_axis("loss (√ scale)", -0.08 * top, 1.1 * top, zeroline=True, **marks),
    )
