"""Where the server listens, and how it and its kernels end."""

import signal
import socket
from urllib.parse import urlsplit

import psutil
import pytest

from biso_viz.server import app
from tests.browser.harness import start_server, write_notebook
from tests.server.visitor import connect, fetch, has_ended, kernels, visit


@pytest.fixture
def folder(tmp_path):
    write_notebook(tmp_path / "dashboard.ipynb", "1")
    return tmp_path


def test_it_takes_the_next_port_on_loopback_and_leaves_nothing_after_ctrl_c(folder):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        port = busy.getsockname()[1]
        with start_server("--notebooks", folder, "--port", port, "--max-visitors", 1) as server:
            assert urlsplit(server.url).port > port
            assert f"Port {port} is busy" in server.log.read_text()
            assert server.token is None
            assert fetch(server, "/", Host="rebound.example")[0] == 403

            visit(server, Host="localhost")
            (kernel,) = kernels(server)
            ends = [
                *psutil.Process(server.process.pid).net_connections(),
                *kernel.net_connections(),
            ]
            assert {end.laddr.ip for end in ends if end.status == "LISTEN"} == {"127.0.0.1"}
            assert fetch(server, "/")[0] == 503

            server.process.send_signal(signal.SIGINT)
            assert server.process.wait(30) == 0
            assert has_ended(kernel, 1)
            assert "Traceback" not in server.log.read_text()


def test_a_kernel_outlives_its_connection_only_briefly(folder):
    with start_server("--notebooks", folder, "--linger", 2) as server:
        name = visit(server)[0]
        (kernel,) = kernels(server)
        assert not has_ended(kernel, 3.5)  # The page may still be loading.
        connection = connect(server, name)
        visit(server)  # This page never connects.
        (abandoned,) = set(kernels(server)) - {kernel}
        assert has_ended(abandoned)
        assert not has_ended(kernel, 0.1)
        connection.close()
        assert has_ended(kernel)


def test_all_ports_busy_is_a_refusal(monkeypatch):
    monkeypatch.setattr(app, "PORTS_TO_TRY", 1)
    with socket.create_server(("127.0.0.1", 0)) as busy, pytest.raises(OSError, match="--port"):
        app.listen("127.0.0.1", busy.getsockname()[1])
