"""Rank experts from noisy scores with a hierarchical sorting tree, and watch it work."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from biso_viz import lessons as lessons
    from biso_viz.certainty.model_check import check_model as check_model
    from biso_viz.engine.tree_sort import samples_needed as samples_needed
    from biso_viz.estimators.isotonic import fit_bi_isotonic as fit_bi_isotonic
    from biso_viz.experiments.lower_bounds import lower_bound as lower_bound
    from biso_viz.experiments.reconstruction import estimate_matrix as estimate_matrix
    from biso_viz.experiments.sweeps.curves import slopes as slopes
    from biso_viz.experiments.sweeps.curves import worst_case as worst_case
    from biso_viz.experiments.sweeps.plan import Sweep as Sweep
    from biso_viz.experiments.sweeps.runner import load_sweep as load_sweep
    from biso_viz.experiments.sweeps.runner import sweep as sweep
    from biso_viz.experiments.sweeps.shipped import shipped_sweep as shipped_sweep
    from biso_viz.figures.theory.lower_bounds import lower_bound_figure as lower_bound_figure
    from biso_viz.figures.theory.reconstruction import (
        reconstruction_figure as reconstruction_figure,
    )
    from biso_viz.figures.theory.regimes import regime_map as regime_map
    from biso_viz.figures.theory.sweeps import sweep_figure as sweep_figure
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
    from biso_viz.ranker import rank as rank
    from biso_viz.ranking import Ranking as Ranking
    from biso_viz.reading import read as read
    from biso_viz.reading.examples import example as example
    from biso_viz.responses import Responses as Responses
    from biso_viz.storage.runs import load as load
    from biso_viz.storage.runs import load_run as load_run
    from biso_viz.storage.runs import save as save
    from biso_viz.widgets.dashboard import dashboard as dashboard
    from biso_viz.widgets.player import explore as explore
    from biso_viz.widgets.plot import show as show
    from biso_viz.widgets.rates.calculator import DemandsCalculator as DemandsCalculator
    from biso_viz.widgets.rates.lower_bounds import LowerBoundExplorer as LowerBoundExplorer
    from biso_viz.widgets.rates.matrix import MatrixExplorer as MatrixExplorer
    from biso_viz.widgets.rates.regimes import RateMap as RateMap
    from biso_viz.widgets.rates.sweeps import SweepLab as SweepLab

# Each name is imported on first use, so that ranking a file loads no Jupyter or plotting code.
_HOMES = {
    "DemandsCalculator": "widgets.rates.calculator",
    "FAMILIES": "model.catalogue",
    "LowerBoundExplorer": "widgets.rates.lower_bounds",
    "MatrixExplorer": "widgets.rates.matrix",
    "Problem": "model.sampling",
    "Ranking": "ranking",
    "RateMap": "widgets.rates.regimes",
    "Responses": "responses",
    "Sweep": "experiments.sweeps.plan",
    "SweepLab": "widgets.rates.sweeps",
    "blocks_max_loss_rate": "model.rates",
    "check_model": "certainty.model_check",
    "dashboard": "widgets.dashboard",
    "demands": "model.demands",
    "estimate_matrix": "experiments.reconstruction",
    "example": "reading.examples",
    "explore": "widgets.player",
    "fit_bi_isotonic": "estimators.isotonic",
    "lessons": "lessons",
    "load": "storage.runs",
    "load_run": "storage.runs",
    "load_sweep": "experiments.sweeps.runner",
    "loss": "model.losses",
    "lower_bound": "experiments.lower_bounds",
    "lower_bound_figure": "figures.theory.lower_bounds",
    "matrix_rate": "model.rates",
    "max_loss_rate": "model.rates",
    "minimax_rate": "model.rates",
    "oblivious_rate": "model.rates",
    "rank": "ranker",
    "read": "reading",
    "reconstruction_figure": "figures.theory.reconstruction",
    "regime_map": "figures.theory.regimes",
    "row_sums_rate": "model.rates",
    "samples_needed": "engine.tree_sort",
    "save": "storage.runs",
    "shipped_sweep": "experiments.sweeps.shipped",
    "show": "widgets.plot",
    "simulate": "model.sampling",
    "slopes": "experiments.sweeps.curves",
    "sweep": "experiments.sweeps.runner",
    "sweep_figure": "figures.theory.sweeps",
    "worst_case": "experiments.sweeps.curves",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'biso_viz' has no attribute {name!r}")
    home = import_module(f"biso_viz.{_HOMES[name]}")
    return home if name == "lessons" else getattr(home, name)


def __dir__() -> list[str]:
    return sorted(_HOMES)
