"""Say, from the measurements, whether the theory's gaps between methods show."""

from itertools import combinations

import numpy as np

from biso_viz.experiments.sweeps.curves import Curve, interval


def verdicts(curves: list[Curve]) -> list[str]:
    """A sentence for each gap in slope that the theory predicts and the measurements lack."""
    guided = [curve for curve in curves if np.isfinite(curve.theory_slope)]
    sentences = [
        _verdict(one, other)
        for one, other in combinations(guided, 2)
        if one.contender.method != other.contender.method
    ]
    if any((curve.finished & (curve.loss == 0)).any() for curve in curves):
        sentences.append("Points with no loss at all cannot be drawn, and no slope counts them.")
    return [sentence for sentence in sentences if sentence]


def _verdict(one: Curve, other: Curve) -> str:
    names = (each.contender for each in (one, other))
    pair = " and ".join(str(name) if name.preset == "paper" else name.method for name in names)
    predicted = one.theory_slope - other.theory_slope
    if abs(predicted) < 0.01:
        return f"At these sizes the theory gives {pair} the same slope."
    low, _ = interval(np.sign(predicted) * (one.resampled_slopes - other.resampled_slopes))
    if low > 0:
        return ""
    return (
        f"The theory's gap in slope between {pair} ({one.theory_slope:.2f} against "
        f"{other.theory_slope:.2f}) does not show at these sizes. Their last losses are "
        f"{_last(one)} and {_last(other)}."
    )


def _last(curve: Curve) -> str:
    return f"{float(f'{curve.loss[curve.usable][-1]:.3g}'):,g}"
