"""Rank experts from noisy scores with a hierarchical sorting tree, and watch it work."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from biso_viz.algorithm.tree_sort import samples_needed as samples_needed
    from biso_viz.data import read as read
    from biso_viz.model.catalogue import FAMILIES as FAMILIES
    from biso_viz.model.demands import demands as demands
    from biso_viz.model.losses import loss as loss
    from biso_viz.model.rates import blocks_max_loss_rate as blocks_max_loss_rate
    from biso_viz.model.rates import matrix_rate as matrix_rate
    from biso_viz.model.rates import max_loss_rate as max_loss_rate
    from biso_viz.model.rates import minimax_rate as minimax_rate
    from biso_viz.model.rates import oblivious_rate as oblivious_rate
    from biso_viz.model.rates import row_sums_rate as row_sums_rate
    from biso_viz.model.sampling import Problem as Problem
    from biso_viz.model.sampling import simulate as simulate
    from biso_viz.practice.isotonic import fit_bi_isotonic as fit_bi_isotonic
    from biso_viz.ranker import rank as rank
    from biso_viz.ranking import Ranking as Ranking
    from biso_viz.responses import Responses as Responses
    from biso_viz.widgets.plot import show as show

# Each name is imported on first use, so that ranking a file loads no Jupyter or plotting code.
_HOMES = {
    "FAMILIES": "model.catalogue",
    "Problem": "model.sampling",
    "Responses": "responses",
    "blocks_max_loss_rate": "model.rates",
    "demands": "model.demands",
    "fit_bi_isotonic": "practice.isotonic",
    "loss": "model.losses",
    "matrix_rate": "model.rates",
    "max_loss_rate": "model.rates",
    "minimax_rate": "model.rates",
    "oblivious_rate": "model.rates",
    "read": "data",
    "row_sums_rate": "model.rates",
    "show": "widgets.plot",
    "Ranking": "ranking",
    "rank": "ranker",
    "samples_needed": "algorithm.tree_sort",
    "simulate": "model.sampling",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'biso_viz' has no attribute {name!r}")
    return getattr(import_module(f"biso_viz.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted(_HOMES)
