"""Buttons that upload and download a file through the widgets' own channel."""

from collections.abc import Callable, Sequence
from typing import Any

import anywidget
import traitlets

from biso_viz.figures import assets
from biso_viz.figures.theme import Json
from biso_viz.reading import ReadError, Upload, limits

# Tornado closes the connection on a message of more than 10 MiB, and ipywidgets' FileUpload sends
# a whole file as one message.
CHUNK_BYTES = 1 << 20


class _Transfer(anywidget.AnyWidget):
    _esm = assets.script("transfer-widget.js")
    _css = assets.styles("transfer.css")
    _direction = traitlets.Unicode().tag(sync=True)
    label = traitlets.Unicode().tag(sync=True)


class UploadButton(_Transfer):
    """Calls `on_file` with the files that arrive whole, and `on_refusal` with why one did not.

    It `takes` a "file", "files" or a "folder". Files that are chosen together share one limit.
    """

    accept = traitlets.Unicode().tag(sync=True)
    takes = traitlets.Unicode("file").tag(sync=True)

    def __init__(
        self,
        label: str,
        on_file: Callable[..., None],
        on_refusal: Callable[[str], None],
        **traits: Any,
    ) -> None:
        super().__init__(label=label, _direction="up", **traits)
        self._on_file, self._on_refusal = on_file, on_refusal
        self._ticket, self._name, self._size = "", "", 0
        self._received = bytearray()
        self._earlier: list[Upload] = []
        self._count = 1
        self.on_msg(self._receive)

    def _receive(self, _widget: object, message: Json, buffers: Sequence[memoryview]) -> None:
        if message["kind"] == "offer":
            self._ticket, self._name = message["ticket"], str(message["name"])
            self._size, self._received = int(message["size"]), bytearray()
            self._count = int(message.get("count", 1))
            del self._earlier[int(message.get("place", 0)) :]
        elif message["ticket"] != self._ticket:
            return  # the rest of a file that a newer one has replaced
        try:
            limits.check_file(self._size + sum(len(file.content) for file in self._earlier))
            if message["kind"] != "offer":
                self._add(buffers)
        except ReadError as refusal:
            self._finish()
            self._on_refusal(f"{self._name}: {refusal}")
            return
        start = len(self._received)
        if start < self._size:
            span = {"start": start, "stop": start + CHUNK_BYTES}
            self.send({"kind": "next", "ticket": self._ticket, **span})
            return
        self._earlier.append(Upload(self._name, bytes(self._received)))
        if len(self._earlier) < self._count:
            self.send({"kind": "another", "ticket": self._ticket})
        else:
            self._on_file(*self._finish())

    def _add(self, buffers: Sequence[memoryview]) -> None:
        if not buffers or not len(buffers[0]):
            raise ReadError("The browser could not read the file. Choose it again.")
        self._received += buffers[0]

    def _finish(self) -> list[Upload]:
        self.send({"kind": "done", "ticket": self._ticket})
        files, self._earlier = self._earlier, []
        self._ticket, self._received = "", bytearray()
        return files


class DownloadButton(_Transfer):
    """Saves the file that `make` returns. It is made only when the button is pressed."""

    def __init__(self, label: str, make: Callable[[], Upload], **traits: Any) -> None:
        super().__init__(label=label, _direction="down", **traits)
        self._make = make
        self.on_msg(self._receive)

    def _receive(self, _widget: object, message: Json, _buffers: object) -> None:
        reply, buffers = {"kind": "failed", "ticket": message["ticket"]}, []
        try:
            file = self._make()
            reply, buffers = {**reply, "kind": "file", "name": file.name}, [file.content]
        finally:
            self.send(reply, buffers)
