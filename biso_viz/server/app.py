"""Start the server, say where it is, and leave nothing behind."""

import asyncio
import errno
import logging
import os
import secrets
import signal
import socket
import tempfile
import threading
import webbrowser
from dataclasses import dataclass
from pathlib import Path

from tornado.httpserver import HTTPServer
from tornado.netutil import bind_sockets
from traitlets.config import Config
from voila.app import Voila

from biso_viz.server import JUPYTER_DATA, TEMPLATE
from biso_viz.server.gate import Gate, Refusal
from biso_viz.server.kernels import PatientKernels, ThisPython
from biso_viz.server.routes import NOT_FOUND, routes
from biso_viz.sharing.notebooks import notebook_folder

LOOPBACK = "127.0.0.1"
PORTS_TO_TRY = 50


@dataclass(frozen=True)
class ServerOptions:
    """The options of `biso-viz`; its --help explains them."""

    port: int
    browser: bool
    host: str | None
    max_visitors: int
    linger: int
    notebooks: Path | None


def run(options: ServerOptions) -> None:
    """Serve until Ctrl-C, a kill or the terminal's closing."""
    paths = [str(JUPYTER_DATA), os.environ.get("JUPYTER_PATH", "")]
    os.environ["JUPYTER_PATH"] = os.pathsep.join(filter(None, paths))
    # Tornado warns of every closed socket, and of a ping setting that Jupyter does not use.
    logging.getLogger("tornado.general").setLevel(logging.ERROR)
    sockets = listen(LOOPBACK if options.host is None else options.host, options.port)
    with tempfile.TemporaryDirectory(prefix="biso-viz-") as connection_files:
        asyncio.run(_serve(_voila(options, connection_files), sockets, options))


def listen(host: str, port: int) -> list[socket.socket]:
    """Bind `port`, or the first free one after it."""
    last = min(port + PORTS_TO_TRY - 1, 65535)
    for candidate in range(port, last + 1):
        try:
            return bind_sockets(candidate, host)
        except OSError as error:
            if error.errno != errno.EADDRINUSE:
                raise OSError(
                    f"Cannot listen on {host}, port {candidate}: {error.strerror}. Give --host an "
                    "address of this computer, and --port a number above 1023."
                ) from None
    raise OSError(f"Ports {port} to {last} are all busy. Choose another with --port.")


def _voila(options: ServerOptions, connection_files: str) -> Voila:
    folder = str((options.notebooks or notebook_folder()).resolve())
    config = Config()
    config.VoilaConfiguration.template = TEMPLATE
    config.VoilaConfiguration.allow_template_override = "NO"
    config.VoilaConfiguration.allow_theme_override = "NO"
    config.VoilaConfiguration.kernel_spec_manager_class = ThisPython
    config.VoilaConfiguration.multi_kernel_manager_class = PatientKernels
    # A page that closes says so. Culling is for the phone that sleeps and the tab that crashes.
    config.MappingKernelManager.cull_idle_timeout = options.linger
    config.MappingKernelManager.cull_interval = max(1, options.linger // 6)
    config.MappingKernelManager.cull_busy = True
    config.NotebookNotary.db_file = ":memory:"
    config.NotebookNotary.secret = secrets.token_bytes()
    # No config_file_paths: Voila would run any voila.py in the current folder.
    voila = Voila(config=config, root_dir=folder, config_file_paths=[], log_level=logging.ERROR)
    voila.connection_dir = connection_files
    voila.initialize([])
    return voila


async def _serve(voila: Voila, sockets: list[socket.socket], options: ServerOptions) -> None:
    port = sockets[0].getsockname()[1]
    token = None if options.host is None else secrets.token_hex(24)
    settings = voila.init_settings()
    gate = Gate(
        routes(voila),
        token,
        port,
        **settings,
        default_handler_class=Refusal,
        default_handler_args={"status": 404, "html": NOT_FOUND},
        max_visitors=options.max_visitors,
    )
    # No request has a body worth the name, and Tornado reads one before the gate can refuse it.
    server = HTTPServer(gate, max_body_size=2**16)
    server.add_sockets(sockets)

    stopped, loop = asyncio.Event(), asyncio.get_running_loop()
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), lambda *_: loop.call_soon_threadsafe(stopped.set))
    _announce(options, port, token)
    await stopped.wait()
    server.stop()
    await voila.kernel_manager.shutdown_all(now=True)


def _announce(options: ServerOptions, port: int, token: str | None) -> None:
    def link(host: str) -> str:
        name = f"[{host}]" if ":" in host else host
        return f"http://{name}:{port}/" + (f"?token={token}" if token else "")

    everywhere = options.host in ("", "0.0.0.0", "::")
    own = link("localhost" if everywhere else options.host or LOOPBACK)
    lines = [f"Port {options.port} is busy, so this is on {port}."] * (
        options.port not in (0, port)
    )
    lines.append(f"The dashboard is at {own}")
    if everywhere:
        lines.append(f"From other computers: {link(socket.gethostname())}")
    if token:
        lines.append("Anyone who has the link can use it. The connection is not encrypted.")
    print(*lines, "Press Ctrl-C to stop.", sep="\n", flush=True)
    if options.browser:
        threading.Thread(target=webbrowser.open, args=(own,), daemon=True).start()
