"""The dashboard: a top bar, and pages that are built on their first visit."""

import os
from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING

import ipywidgets

from biso_viz.sharing.links import PLAYER, Link
from biso_viz.widgets.header import Header
from biso_viz.widgets.page import Visit
from biso_viz.widgets.pages import PAGES

if TYPE_CHECKING:
    from biso_viz.experiments.recipe import Recipe
    from biso_viz.model.sampling import Problem
    from biso_viz.ranking import Ranking

MAX_NOTICE = 400
MAX_RUN_BYTES = 256 * 2**20


class Dashboard(ipywidgets.VBox):  # type: ignore[misc]
    """All the pages, opened at `link`: what follows the question mark in an address."""

    def __init__(self, link: str = "") -> None:
        self.header = Header(PAGES, self._save_run, self._open_run)
        self.pages: dict[str, ipywidgets.Widget] = {}
        self._queries: dict[str, Mapping[str, str]] = {}
        self._frame = ipywidgets.Box(_dom_classes=["bv-frame"])
        super().__init__([self.header, self._frame], _dom_classes=["bv-dashboard"])
        self._follow(link)
        self.header.observe(self._on_menu, "page")

    def show(self, key: str, query: Mapping[str, str] | None = None) -> None:
        """Switch to a page, building it from `query` if this is its first visit."""
        page = next((page for page in PAGES if page.key == key), None)
        if page is None:
            raise ValueError(f"There is no page {key!r}.")
        if key not in self.pages:
            self._queries[key] = query or {}
            visit = Visit(query or {}, partial(self._remember, key), self.notify, self.play)
            self.pages[key] = page.build(visit)
            slot = ipywidgets.Box([self.pages[key]], _dom_classes=["bv-slot"])
            self._frame.children += (slot,)
        for name, slot in zip(self.pages, self._frame.children, strict=True):
            slot.layout.display = None if name == key else "none"
        self.header.page = key
        self.header.address = str(Link(key, self._queries[key]))

    def play(
        self, ranking: "Ranking", problem: "Problem | None" = None, recipe: "Recipe | None" = None
    ) -> None:
        """Show a recorded run in the player."""
        if PLAYER not in self.pages:
            self.show(PLAYER)
        self.pages[PLAYER].load(ranking, problem, recipe=recipe)
        self.show(PLAYER)

    def notify(self, text: str) -> None:
        """Show a notice until the visitor dismisses it."""
        self.header.notice = text if len(text) <= MAX_NOTICE else text[:MAX_NOTICE] + "…"

    def _follow(self, text: str) -> None:
        link = Link()
        try:
            link = Link.parse(text)
            self.show(link.page, link.query)
        except ValueError as error:
            self.show(link.page if link.page in {page.key for page in PAGES} else PLAYER)
            self.notify(f"That link could not be followed, so this is the default. {error}")

    def _on_menu(self, _change: object) -> None:
        known = self.header.page in {page.key for page in PAGES}
        self.show(self.header.page if known else PLAYER)

    def _remember(self, key: str, query: Mapping[str, str]) -> None:
        self._queries[key] = dict(query)
        if key == self.header.page and key in self.pages:
            self.header.address = str(Link(key, query))

    def _save_run(self) -> None:
        from biso_viz.data.runs import SUFFIX, SavedRun, encode
        from biso_viz.sharing.parameters import recipe_query

        if self.header.page != PLAYER:
            self.notify("Send a run to the player first: that is the one that gets saved.")
            return
        player = self.pages[PLAYER]
        recipe = player.recipe
        link = str(Link(PLAYER, recipe_query(recipe))) if recipe else None
        run = SavedRun(player.ranking, player.problem, link, player.step)
        name = f"{recipe.family}-{recipe.seed}" if recipe else "run"
        try:
            self.header.download(name + SUFFIX, encode(run))
        except ValueError as error:
            self.notify(f"The run could not be saved. {error}")

    def _open_run(self, name: str, content: bytes) -> None:
        from biso_viz.data.runs import decode
        from biso_viz.sharing.parameters import recipe_from_query

        try:
            run = decode(content, MAX_RUN_BYTES)
            recipe = recipe_from_query(Link.parse(run.link).query) if run.link else None
            self.play(run.ranking, run.problem, recipe)
        except ValueError as error:
            self.notify(f"{name} could not be opened. {error}")
        else:
            self.pages[PLAYER].step = run.step
            self.notify("")


def dashboard(link: str | None = None) -> Dashboard:
    """The whole dashboard as one widget. Under Voila it opens at the visitor's link."""
    return Dashboard(os.environ.get("QUERY_STRING", "") if link is None else link)
