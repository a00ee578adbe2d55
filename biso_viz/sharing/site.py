"""The static site: an index, one player for each scenario, and the rate curves."""

from collections.abc import Callable, Iterator
from functools import partial
from html import escape
from pathlib import Path

from plotly.io.json import to_json_plotly

from biso_viz.experiments.scenarios import SCENARIOS, Scenario
from biso_viz.figures import assets
from biso_viz.figures.player.export import export_html
from biso_viz.figures.theory.regimes import typeset
from biso_viz.figures.theory.sweeps import shipped_figures
from biso_viz.storage.output import write_atomically

# Tells our pages, which a later export may replace, from the user's own.
SIGNATURE = "\n<!-- Written by biso-viz export. -->\n"
CREDIT = (
    "<footer>The method is from <cite>Optimal Permutation Estimation in Crowd-Sourcing "
    "problems</cite>, by Pilliat, Carpentier and Verzelen "
    '(<a href="https://arxiv.org/abs/2211.04092">arXiv:2211.04092</a>). These pages were made '
    "with biso-viz, which is not their software. Its practical preset keeps the paper's steps, "
    "but not its constants.</footer>"
)


def write_site(folder: Path) -> Iterator[Path]:
    """Write the pages, yielding each one's path. Nothing is written if a name is taken."""
    pages: dict[str, Callable[[], str]] = {
        **{f"{key}.html": partial(_player, scenario) for key, scenario in SCENARIOS.items()},
        "rates.html": _rates,
        "index.html": _index,
    }
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"{folder} is a file. Name a folder for the site.")
    for path in (folder / name for name in pages):
        if path.exists() and not path.read_bytes().endswith(SIGNATURE.encode()):
            raise ValueError(f"{path} is not from an export. Move it, or name another folder.")
    folder.mkdir(parents=True, exist_ok=True)
    for name, build in pages.items():
        write_atomically(folder / name, build() + SIGNATURE)
        yield folder / name


def _player(scenario: Scenario) -> str:
    problem, ranking = scenario.recipe.run()
    return export_html(ranking, problem, recipe=scenario.recipe, title=scenario.title)


def _index() -> str:
    cards = [
        _card(
            f"{key}.html",
            scenario.title,
            scenario.lesson,
            f"{scenario.recipe.n} experts, {scenario.recipe.d:,} questions, "
            f"{scenario.recipe.preset} preset",
        )
        for key, scenario in SCENARIOS.items()
    ]
    cards.append(
        _card("rates.html", "The rates", "Measured losses against the theory's.", "Many runs")
    )
    return _page(
        "Who is best, when every score is noisy?",
        "<p>Each page steps through one run of a sorting tree that ranks experts from their "
        "scores. Start with the first, and press Next or →. The settings are fixed here; the "
        "dashboard lets you change them.</p>"
        f"<nav>{''.join(cards)}</nav>",
    )


def _card(address: str, title: str, lesson: str, size: str) -> str:
    return (
        f'<a href="{address}"><h2>{escape(title)}</h2><p>{escape(lesson)}</p>'
        f"<small>{escape(size)}</small></a>"
    )


def _rates() -> str:
    sections = "".join(
        f"<h2>{escape(title)}</h2><p>{typeset(escape(lesson))}</p>"
        f'<div class="bv-plot" data-figure="{escape(to_json_plotly(figure))}"></div>'
        for title, lesson, figure in shipped_figures()
    )
    return _page(
        "The rates",
        f'<p><a href="index.html">Back to the gallery</a></p>{sections}'
        + assets.embedded("plotly", assets.plotly_js()),
    )


def _page(title: str, body: str) -> str:
    return (
        '<!doctype html><html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<title>{title} · biso-viz</title><link rel="icon" href="data:,">'
        f"<style>{assets.styles('plot.css', 'site.css')}</style></head>"
        f"<body><main><h1>{title}</h1>{body}{CREDIT}</main>"
        f'<script type="module">{assets.script("site.js")}</script></body></html>'
    )
