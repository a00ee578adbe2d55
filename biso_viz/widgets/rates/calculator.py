"""The paper's literal demands, for any n, d, ζ and δ."""

import ipywidgets

from biso_viz.model.demands import demands
from biso_viz.widgets.rates.panel import Panel, field, prose, table, typed, typed_whole


class DemandsCalculator(Panel):
    """Type n, d, ζ and δ, and read τ∞, Υ* and the margins."""

    def __init__(self, n: int = 32, d: int = 256, zeta: float = 1, delta: float = 0.05) -> None:
        self.n, self.d = field("n", n), field("d", d)
        self.zeta, self.delta = field("ζ", zeta), field("δ", delta)
        self.result = ipywidgets.HTML()
        controls = {f"demand_{name}": getattr(self, name) for name in ("n", "d", "zeta", "delta")}
        super().__init__("What the theorems ask for, taken literally", controls, self.result)

    def draw(self) -> None:
        asked = demands(
            typed_whole(self.n), typed_whole(self.d), typed(self.zeta), typed(self.delta)
        )
        self.result.value = table(asked.lines()) + prose(
            "The rates hide these constants. The paper preset keeps the margins and lets you "
            "choose the rounds; the practical preset works on a single matrix."
        )
