"""The addresses that exist: the notebooks, their kernels and Voila's scripts. Nothing else."""

from pathlib import Path
from typing import Any

from voila.app import Voila
from voila.tornado.handler import TornadoVoilaHandler

from biso_viz.server.gate import PAGE, Refusal
from biso_viz.sharing.notebooks import DASHBOARD

NOT_FOUND = '<p>There is no such page. <a href="/">Open the dashboard</a>.'
# Named one by one, so that a route which a later Voila adds stays closed. Left out today:
# /voila/files (downloads), /voila/tree and /voila/api/contents (listings).
KEPT = (
    "/api/kernels/",
    "/voila/api/shutdown/",
    "/voila/api/themes/",
    "/voila/labextensions/",
    "/voila/static/",
    "/voila/templates/",
)


class NotebookPage(TornadoVoilaHandler):  # type: ignore[misc]
    """Runs one of the folder's notebooks for a visitor, if there is room."""

    async def get(self, name: str | None = None) -> None:
        name = name or DASHBOARD
        folder = Path(self.contents_manager.root_dir)
        if name not in {path.name for path in folder.glob("[!.]*.ipynb")}:
            self._refuse(404, NOT_FOUND)
        elif len(self.kernel_manager) >= self.settings["max_visitors"]:
            self._refuse(503, "<p>The server is full. Close a tab, or try again in a minute.")
        else:
            await super().get(name)

    def head(self, name: str | None = None) -> None:
        """Tell a link checker that the server is up, without starting a kernel."""

    def _refuse(self, status: int, html: str) -> None:
        self.set_status(status)
        self.finish(PAGE.format(html))


def routes(voila: Voila) -> list[Any]:
    """Notebooks sit side by side at the root, so that links between them are relative."""
    page = {
        "template_paths": voila.template_paths,
        "config": voila.config,
        "voila_configuration": voila.voila_configuration,
    }
    return [
        # Voila's file handlers refuse to climb out of their folders too, but by crashing.
        (r".*/\.\.(?:/.*)?", Refusal, {"status": 404, "html": NOT_FOUND}),
        *(route for route in voila.init_handlers() if route[0].startswith(KEPT)),
        (r"/(?:voila/render/)?([^/]+\.ipynb)?", NotebookPage, page),
    ]
