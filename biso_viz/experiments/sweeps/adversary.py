"""Search for each method's worst instance, and then measure that one on fresh draws.

The search is successive halving: try every instance a little, keep the third with the largest mean
loss, double their draws, and repeat. The winner's own mean in that search runs high, since it won
partly by luck, so none of those draws counts in the result. They have negative numbers.

What to draw next depends on nothing but the draws so far, so a search resumes from its file.
"""

import math

import numpy as np

from biso_viz.experiments.sweeps.measure import Draw, Losses
from biso_viz.experiments.sweeps.plan import Sweep


def next_draws(plan: Sweep, value: float, method: int, done: Losses) -> list[Draw]:
    """What one method needs next at one value; nothing once its worst instance is measured."""
    alive = plan.instances_at(value)
    for kept, count in plan.search_rounds(value):
        trials = {name: [Draw(value, name, -1 - k, method) for k in range(count)] for name in alive}
        if wanted := [draw for draws in trials.values() for draw in draws if draw not in done]:
            return wanted
        losses = {name: np.array([done[draw][0] for draw in trials[name]]) for name in alive}
        alive = sorted(alive, key=lambda name: -losses[name].mean())[:kept]
    winner, pilot = alive[0], losses[alive[0]]
    # The search's draws decide how many are needed. Stopping by the fresh ones would bias them.
    variation = pilot.var() / pilot.mean() ** 2 if pilot.any() else 0.0
    share = max(variation / 4, 1 / (5 * plan.point(value).n))
    count = min(math.ceil(plan.repeats * share) + 3, plan.repeats)
    fresh = (Draw(value, winner, repeat, method) for repeat in range(count))
    return [draw for draw in fresh if draw not in done]
