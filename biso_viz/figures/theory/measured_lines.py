"""The shipped sweeps as lines across the map of regimes, each with its measured exponent."""

import numpy as np
import plotly.graph_objects as go

from biso_viz.experiments.sweeps.exponents import EXPONENTS, Exponent
from biso_viz.experiments.sweeps.shipped import SHIPPED
from biso_viz.figures import theme
from biso_viz.figures.theme import LIGHT, Json


def measured_lines() -> list[tuple[go.Scatter, Json]]:
    return [_line(exponent) for exponent in EXPONENTS if exponent.on_map]


def _line(exponent: Exponent) -> tuple[go.Scatter, Json]:
    assert exponent.sweep
    curve, plan = exponent.curve, SHIPPED[exponent.sweep].sweep
    points = [plan.point(value) for value in curve.x[curve.usable].tolist()]
    x, y = np.log10([(point.d, point.n) for point in points]).T
    line = go.Scatter(
        x=x,
        y=y,
        mode="lines+markers",
        line={"color": LIGHT.ink, "width": 2},
        marker={"size": 5},
        hoverinfo="skip",
    )
    along_d = plan.over == "d"
    above = along_d or exponent.values[1] > curve.x[-1]  # else the sweep goes on upward
    theory = f"<span style='font-size:11px'>theory: {exponent.theory}</span>"
    label = {
        "text": f"{exponent.variable}<sup><b>{curve.slope:z.2f}</b></sup><br>{theory}",
        "yshift": 4 if above else -4,
        "x": x[0] if along_d else x.mean(),
        "y": y[-1] if above else y[0],
        "xanchor": "left" if along_d else "center",
        "yanchor": "bottom" if above else "top",
        "showarrow": False,
        "font": {"size": 16},
        "bgcolor": theme.translucent(LIGHT.paper, 0.75),
    }
    return line, label
