"""A visitor with no browser: plain requests and a kernel's websocket."""

import http.client
import json
import re
import uuid
from urllib.parse import urlsplit

import psutil
import websocket

from tests.waiting import PATIENCE_SECONDS, wait_until


def fetch(server, path, method="GET", **headers):
    """Send `path` exactly as written, dots and all. Returns the status, headers and text."""
    connection = http.client.HTTPConnection(urlsplit(server.url).netloc, timeout=PATIENCE_SECONDS)
    connection.request(method, path, headers=headers)
    response = connection.getresponse()
    answer = response.status, response.headers, response.read().decode(errors="replace")
    connection.close()
    return answer


def visit(server, path="/", **headers):
    """Open a page, and return the id of its kernel with the page's text."""
    status, _, text = fetch(server, path, **headers)
    assert status == 200
    return re.search(r'"kernelId": "([\w-]+)"', text)[1], text


def connect(server, kernel, **options):
    address = f"{server.url.replace('http', 'ws')}api/kernels/{kernel}/channels"
    return websocket.create_connection(
        f"{address}?session_id={uuid.uuid4()}", PATIENCE_SECONDS, **options
    )


def message(kind, content, channel="shell"):
    header = {"msg_id": str(uuid.uuid4()), "msg_type": kind, "session": "test", "version": "5.3"}
    parts = {"header": header, "parent_header": {}, "metadata": {}, "content": content}
    return {**parts, "channel": channel}


def pack(sent):
    """A message in the binary protocol, v1.kernel.websocket.jupyter.org."""
    names = ("header", "parent_header", "metadata", "content")
    parts = [sent["channel"].encode(), *(json.dumps(sent[name]).encode() for name in names)]
    offsets = [8 * (len(parts) + 2)]
    for part in parts:
        offsets.append(offsets[-1] + len(part))
    numbers = [len(offsets), *offsets]
    return b"".join([*(number.to_bytes(8, "little") for number in numbers), *parts])


def kernels(server):
    return psutil.Process(server.process.pid).children(recursive=True)


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def wait_for_end(*processes):
    wait_until(lambda: all(map(has_ended, processes)), "a kernel to end")
