"""Figure 1 as a map, with sliders for ζ and λ."""

import ipywidgets

from biso_viz import checks
from biso_viz.figures.theme import Json
from biso_viz.figures.theory.regimes import LAYERS, regime_map
from biso_viz.model.demands import readable
from biso_viz.model.regimes import rates_at
from biso_viz.widgets.plot import Plot
from biso_viz.widgets.rates.panel import Panel, choose, field, prose, slide, table, typed

_NOISE = (1e-6, 1e-5, 1e-4, 0.0003, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 0.5, 1, 3, 10)
_EFFORT = (1e-5, 1e-4, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 100, 1000, 10_000)


class RateMap(Panel):
    """The regimes over (log n, log d), and every rate at the point that was last clicked."""

    def __init__(self, zeta: float = 1, lam: float | None = None, layer: str = "regimes") -> None:
        checks.number("zeta", zeta)
        self.layer = choose("show", LAYERS, layer)
        self.n, self.d = field("n", 1000), field("d", 100_000)
        self.zeta = slide("noise ζ", _NOISE, zeta)
        self.lam = slide("effort λ", _EFFORT, lam, unset="full")
        self.plot, self.rates = Plot(), ipywidgets.HTML()
        self.plot.on_click(self._point_at)
        controls = {name: getattr(self, name) for name in ("zeta", "lam", "layer", "n", "d")}
        super().__init__("What the theory says", controls, self.plot, self.rates)

    def draw(self) -> None:
        n, d, zeta, lam = typed(self.n), typed(self.d), self.zeta.value, self.lam.value or None
        rates = rates_at(n, d, zeta, lam)
        self.plot.figure = regime_map(zeta, lam, self.layer.value, mark=(n, d))
        rows = [(name, rate.formula, readable(rate.value)) for name, rate in rates.items()]
        self.rates.value = (
            prose("At the cross (click the map to move it), up to logarithms and constants:")
            + table(rows)
            + (
                ""
                if zeta == 1
                else prose("The paper gives the rate for M at ζ = 1; we rescale it.")
            )
        )

    def _point_at(self, point: Json) -> None:
        if point.get("customdata"):
            self.n.value, self.d.value = map(str, point["customdata"])
