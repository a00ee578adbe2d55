"""The dashboard's top bar: the menu, the address bar, notices and run files."""

from collections.abc import Callable, Sequence

import anywidget
import traitlets

from biso_viz.figures import assets
from biso_viz.figures.theme import Json
from biso_viz.widgets.page import Page

MAX_UPLOAD_BYTES = 256 * 2**20


class Header(anywidget.AnyWidget):
    """`page` is the visitor's choice. `address` goes into the address bar once it is on show."""

    _esm = assets.script("header.js")
    _css = assets.styles("dashboard.css")
    menu = traitlets.List(traitlets.List(traitlets.Unicode())).tag(sync=True)
    page = traitlets.Unicode().tag(sync=True)
    address = traitlets.Unicode().tag(sync=True)
    notice = traitlets.Unicode().tag(sync=True)
    upload_limit = traitlets.Int(MAX_UPLOAD_BYTES).tag(sync=True)

    def __init__(
        self,
        pages: Sequence[Page],
        save_run: Callable[[], None],
        open_run: Callable[[str, bytes], None],
    ) -> None:
        super().__init__(menu=[[page.key, page.title] for page in pages])
        self._save_run, self._open_run = save_run, open_run
        self._upload = bytearray()
        self.on_msg(self._receive)

    def download(self, name: str, content: bytes) -> None:
        """Hand the visitor a file."""
        self.send({"kind": "download", "name": name}, [content])

    def _receive(self, _widget: object, message: Json, buffers: list[memoryview]) -> None:
        if message.get("kind") == "save":
            self._save_run()
        elif message.get("kind") == "chunk":
            self._add_chunk(message, b"".join(buffers))

    def _add_chunk(self, message: Json, chunk: bytes) -> None:
        # Files come in pieces, because Jupyter drops the connection at 10 MiB a message.
        if message.get("offset") == 0:
            self._upload = bytearray()
        if len(self._upload) + len(chunk) <= MAX_UPLOAD_BYTES:
            self._upload += chunk
        if message.get("last"):
            content, self._upload = bytes(self._upload), bytearray()
            self._open_run(str(message.get("name")), content)
        self.send({"kind": "received"})
