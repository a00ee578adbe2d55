"""Draws from the priors of the lower bounds."""

import ipywidgets

from biso_viz.experiments.lower_bounds import PRIORS, lower_bound
from biso_viz.figures.theory.lower_bounds import lower_bound_figure
from biso_viz.widgets.plot import Plot
from biso_viz.widgets.rates.panel import Panel, choose, field, prose, typed_whole


class LowerBoundExplorer(Panel):
    """Each prior at a size in its own regime, with the reason why nobody can sort it."""

    def __init__(self, prior: str = "prior-groups", seed: int = 0) -> None:
        self.prior, self.seed = choose("prior", PRIORS, prior), field("seed", seed)
        self.plot, self.reason = Plot(), ipywidgets.HTML()
        controls = {"prior": self.prior, "prior_seed": self.seed}
        super().__init__("Why nobody can do better", controls, self.plot, self.reason)

    def draw(self) -> None:
        bound = lower_bound(self.prior.value, seed=typed_whole(self.seed))
        self.plot.figure = lower_bound_figure(bound, columns=None)
        self.reason.value = prose(repr(bound))
