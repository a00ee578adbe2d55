"""Rank experts from noisy scores with a hierarchical sorting tree, and watch it work."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from biso_viz.data import read as read
    from biso_viz.model.catalogue import FAMILIES as FAMILIES
    from biso_viz.model.losses import loss as loss
    from biso_viz.model.sampling import Problem as Problem
    from biso_viz.model.sampling import simulate as simulate
    from biso_viz.practice.isotonic import fit_bi_isotonic as fit_bi_isotonic
    from biso_viz.responses import Responses as Responses
    from biso_viz.widgets.plot import show as show

# Each name is imported on first use, so that ranking a file loads no Jupyter or plotting code.
_HOMES = {
    "FAMILIES": "model.catalogue",
    "Problem": "model.sampling",
    "Responses": "responses",
    "fit_bi_isotonic": "practice.isotonic",
    "loss": "model.losses",
    "read": "data",
    "show": "widgets.plot",
    "simulate": "model.sampling",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'biso_viz' has no attribute {name!r}")
    return getattr(import_module(f"biso_viz.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted(_HOMES)
