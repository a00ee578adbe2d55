"""A visitor with no browser: plain requests and a kernel's websocket."""

import http.client
import json
import re
import time
import uuid
from urllib.parse import urlsplit

import psutil
import websocket


def fetch(server, path, method="GET", **headers):
    """Send `path` exactly as written, dots and all. Returns the status, headers and text."""
    connection = http.client.HTTPConnection(urlsplit(server.url).netloc, timeout=120)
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
    return websocket.create_connection(f"{address}?session_id={uuid.uuid4()}", 60, **options)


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


def has_ended(process, seconds=30):
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        try:
            if process.status() == psutil.STATUS_ZOMBIE:
                return True
        except psutil.NoSuchProcess:
            return True
        time.sleep(0.05)
    return False
