"""Pictures along the question axis: the experts' curves, and the two ways of choosing blocks."""

import numpy as np

from biso_viz.arrays import Floats, Indices, Mask
from biso_viz.figures import drawing, theme
from biso_viz.figures.drawing import Picture
from biso_viz.figures.scene import Scene
from biso_viz.figures.theme import LIGHT, Json
from biso_viz.records import Cell, CusumSelection, MemorySelection

MOST_CURVES = 32
UPPER, LOWER = (0.5, 1.0), (0.0, 0.44)


def start_picture(scene: Scene) -> Picture:
    """Everybody's curve."""
    everyone = np.arange(scene.n)
    shown = drawing.spread(everyone, MOST_CURVES)
    traces, keys = (
        [_experts(scene, shown, scene.smooth[shown])],
        _curve_keys(scene, len(shown), scene.n)[:1],
    )
    # Of those who answered most, since a lone answer makes no curve.
    answers = scene.ranking.counts.sum(axis=1)
    busy = np.flatnonzero((answers >= 0.8 * np.quantile(answers, 0.8)) & (answers > 0))
    by_mean = busy[np.argsort(drawing.column_means(scene.smooth[busy].T))]
    for expert, name, colour in [
        (by_mean[0], "low", LIGHT.lower),
        (by_mean[-1], "high", LIGHT.upper),
    ]:
        traces.append(drawing.bundle(scene.smooth[[expert]], scene.d, colour, 2.2))
        keys.append(drawing.key(f"a {name} scorer", colour, "solid"))
    truth, truth_keys = _noiseless(scene, everyone)
    return drawing.picture(
        "The same answers as curves: a better expert's curve lies higher",
        traces + truth,
        keys + truth_keys,
        xaxis=scene.question_axis(),
        yaxis=_score_axis(scene, (0, 1)),
    )


def group_picture(scene: Scene, experts: Indices) -> Picture:
    """A group's curves, and how each departs from their mean."""
    shown = drawing.spread(np.sort(experts), MOST_CURVES)
    mean = drawing.column_means(scene.smooth[experts])
    everyone = abs(scene.smooth - drawing.column_means(scene.smooth))
    reach = 1.1 * float(np.nanmax(everyone, initial=1e-6))
    traces = [
        _experts(scene, shown, scene.smooth[shown]),
        _mean(scene, mean),
        _experts(scene, shown, scene.smooth[shown] - mean) | {"yaxis": "y2"},
    ]
    truth, truth_keys = _noiseless(scene, experts)
    return drawing.picture(
        "Where do these experts differ?",
        traces + truth,
        [*_curve_keys(scene, len(shown), len(experts)), *truth_keys],
        xaxis=scene.question_axis(anchor="y2"),
        yaxis=_score_axis(scene, UPPER),
        yaxis2=drawing.fixed_axis(
            "less the mean", -reach, reach, domain=LOWER, nticks=4, zeroline=True
        ),
    )


def cusum_picture(scene: Scene, experts: Indices, cell: Cell, selection: CusumSelection) -> Picture:
    """The mean expert, its CUSUM against the threshold, and the blocks Q̂ that result."""
    truth, truth_keys = _noiseless(scene, experts)
    traces = [
        _mean(scene, selection.mean_expert),
        *truth,
        *_statistic(scene, selection.curve, selection.threshold),
    ]
    keys = [
        drawing.key("the group's mean", LIGHT.ink, "solid"),
        drawing.key("its rise (CUSUM)", LIGHT.muted, "solid"),
        drawing.key("threshold", LIGHT.muted, "dash"),
        drawing.key("Q̂: kept blocks", LIGHT.blocks),
    ]
    return drawing.picture(
        "Keep the questions where the group's mean climbs",
        traces,
        keys + truth_keys,
        xaxis=scene.question_axis(anchor="y2"),
        yaxis=_score_axis(scene, UPPER),
        yaxis2=_statistic_axis(scene, "rise", LOWER),
        shapes=[_kept(scene, cell)],
    )


def dropped_rises(cell: Cell, selection: MemorySelection) -> Mask:
    """The questions that pass the CUSUM test, yet lie in no kept block."""
    questions = np.arange(len(selection.curve))
    kept = np.isin(questions // cell.scale * cell.scale, cell.blocks)
    return np.asarray((selection.curve >= selection.threshold) & ~kept)


def memory_picture(
    scene: Scene, experts: Indices, cell: Cell, selection: MemorySelection
) -> Picture:
    """V⁺ and V⁻ around the group, the width between them, and the CUSUM."""
    truth, truth_keys = _noiseless(scene, experts)
    above, below = selection.above.mean_expert, selection.below.mean_expert
    # Synthetic neighbours make the width as large as 1, so it is drawn against its threshold.
    ratio = np.clip(selection.width / selection.width_threshold, -0.5, 2.3)
    traces = [
        _mean(scene, selection.mean_expert, 1),
        drawing.curve(below, LIGHT.below, 1.4),
        drawing.curve(above, LIGHT.above, 1.4),
        *truth,
        *_statistic(scene, ratio, 1),
        *_statistic(scene, selection.curve, selection.threshold, "y3"),
    ]
    keys = [
        drawing.key("V⁺ above", LIGHT.above, "solid"),
        drawing.key("V⁻ below", LIGHT.below, "solid"),
        drawing.key("group", LIGHT.ink, "solid"),
        drawing.key("thresholds", LIGHT.muted, "dash"),
        drawing.key("Q̂: kept", LIGHT.blocks),
        drawing.key("rise dropped", LIGHT.faint),
    ]
    dropped = [(*ends, 0, 1) for ends in drawing.runs(dropped_rises(cell, selection))]
    grey = drawing.boxes(dropped, theme.translucent(LIGHT.faint, 0.4), yref="paper", layer="below")
    ticks = {"tickvals": [1], "ticktext": [f"{selection.width_threshold:.2g}"]}
    return drawing.picture(
        "Keep a rise only where the width, V⁺ minus V⁻, is large",
        traces,
        keys + truth_keys,
        xaxis=scene.question_axis(anchor="y3"),
        yaxis=_score_axis(scene, (0.56, 1)),
        yaxis2=drawing.fixed_axis("", -0.5, 2.4, domain=(0.28, 0.53), zeroline=True, **ticks),
        yaxis3=_statistic_axis(scene, "", (0, 0.25)) | {"nticks": 2},
        shapes=[grey, _kept(scene, cell)],
        annotations=[
            _side_note("width", 0.405),
            _side_note("rise", 0.125),
        ],
    )


def _experts(scene: Scene, experts: Indices, rows: Floats) -> Json:
    opacity = float(np.clip(2.2 / np.sqrt(len(experts)), 0.35, 0.9))
    meta = {"curves": experts.tolist(), "length": rows.shape[1] + 1}
    colour = theme.translucent(LIGHT.middle, opacity)
    return drawing.bundle(rows, scene.d, colour, meta=meta, hoverinfo="none")


def _mean(scene: Scene, values: Floats, width: float = 2) -> Json:
    if len(values) < scene.d:
        return drawing.bundle(values[None], scene.d, LIGHT.ink, width)
    # A noisy mean would fill its strip with ink if it were drawn as boldly as a clean one.
    rough = len(values) > 100 and np.nanmean(abs(np.diff(values))) > 0.03
    return drawing.curve(values, LIGHT.ink, 0.7 if rough else width, meta={"mean": scene.d})


def _curve_keys(scene: Scene, shown: int, count: int) -> list[Json]:
    who = "each expert" if shown == count else f"{shown} of the {count:,} experts"
    window = scene.d / scene.smooth.shape[1]
    averaged = f", averaged over {window:.0f} questions" if window >= 1.5 else ""
    return [
        drawing.key(who + averaged, LIGHT.middle, "solid"),
        drawing.key("their mean", LIGHT.ink, "solid"),
    ]


def _noiseless(scene: Scene, experts: Indices) -> tuple[list[Json], list[Json]]:
    if scene.truth is None:
        return [], []
    ranked = experts[np.argsort(scene.truth.places[0][experts])]
    rows = drawing.bin_means(scene.truth.curves[drawing.spread(ranked, 8)], 384)
    trace = drawing.bundle(rows, scene.d, LIGHT.truth, 1.2, legendgroup="truth")
    return [trace], [drawing.key("noiseless", LIGHT.truth, "solid", legendgroup="truth")]


def _statistic(scene: Scene, values: Floats, threshold: float, axis: str = "y2") -> list[Json]:
    fill = {"fill": "tozeroy", "fillcolor": theme.translucent(LIGHT.muted, 0.15)}
    return [
        drawing.curve(values, LIGHT.muted, 1.5, peaks=True, yaxis=axis, **fill),
        drawing.line([0, scene.d], [threshold] * 2, LIGHT.muted, 1.2, "dash", yaxis=axis),
    ]


def _score_axis(scene: Scene, domain: tuple[float, float]) -> Json:
    low, high = scene.score_range
    pad = 0.1 * (high - low)
    ticks = {"tickvals": [low, high], "tickformat": ".3~g", "showgrid": True}
    return drawing.fixed_axis("score", low - pad, high + pad, domain=domain, **ticks)


def _statistic_axis(scene: Scene, title: str, domain: tuple[float, float]) -> Json:
    top = scene.statistic_top
    return drawing.fixed_axis(title, -0.15 * top, 1.1 * top, domain=domain, nticks=4, zeroline=True)


def _kept(scene: Scene, cell: Cell) -> Json:
    spans = drawing.block_spans(cell.blocks, cell.scale, scene.d)
    tint = theme.translucent(LIGHT.blocks, 0.4)
    return drawing.boxes([(*span, 0, 1) for span in spans], tint, yref="paper", layer="below")


def _side_note(text: str, y: float) -> Json:
    place = {"xanchor": "left", "yanchor": "middle", "align": "left"}
    font = {"size": 12, "color": LIGHT.muted}
    return drawing.note(text, drawing.QUESTION_DOMAIN[1], y, font=font, **place)
