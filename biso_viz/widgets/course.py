"""The Course page: a card for each numbered notebook."""

from html import escape
from pathlib import Path
from textwrap import shorten
from urllib.parse import quote

import ipywidgets

from biso_viz.sharing.notebooks import DASHBOARD, Lesson, lessons, notebook_folder
from biso_viz.widgets.page import Visit


def page(visit: Visit) -> ipywidgets.Widget:
    """Link to the notebooks beside the dashboard, by relative addresses that survive a prefix."""
    if visit.query:
        raise ValueError("The Course page has no settings.")
    # A kernel starts in its notebook's folder, which may be the user's own copy of the course.
    folder = Path.cwd() if Path(DASHBOARD).is_file() else notebook_folder()
    cards = "".join(map(_card, lessons(folder)))
    text = (
        "<h1>The course</h1><p>One idea a lesson, each with something to try. They open here, "
        "ready to read. To write the code for the exercises, run <code>biso-viz lab</code>, or "
        f"open them in JupyterLab.</p><div class='bv-cards'>{cards}</div>"
    )
    return ipywidgets.VBox([ipywidgets.HTML(text)], _dom_classes=["bv-page", "bv-course"])


def _card(lesson: Lesson) -> str:
    opening = shorten(lesson.opening, 170, placeholder="…")
    return (
        f'<a class="bv-card" href="{quote(lesson.file)}"><span>{lesson.number}</span>'
        f"<b>{escape(lesson.title)}</b><small>{escape(opening)}</small></a>"
    )
