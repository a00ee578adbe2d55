"""Decide who may come in, before any handler sees the request.

Voila's own token guards its pages and kernels but not its file handlers, and it turns off
Jupyter's check of the Host header. One gate in front of every route leaves no such gap.
"""

import hmac
import ipaddress
from html import escape
from typing import Any
from urllib.parse import parse_qsl

from tornado import httputil, web

PAGE = """<!doctype html><html lang="en"><meta charset="utf-8"><title>biso-viz</title>
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark"><link rel="icon" href="data:,">
<body style="font: 18px/1.5 system-ui; max-width: 32em; margin: 20vh auto; padding: 0 1em">
<h1>biso-viz</h1>{}</body></html>"""


class Refusal(web.RequestHandler):
    """Answers every method with one status and a few words of HTML."""

    def initialize(self, status: int, html: str) -> None:
        self.status, self.html = status, html

    def prepare(self) -> None:
        self.set_status(self.status)
        self.finish(PAGE.format(self.html))


class Gate(web.Application):
    """With a token, admits those who show it. Without one, admits this computer's own pages."""

    def __init__(self, handlers: list[Any], token: str | None, port: int, **settings: Any) -> None:
        super().__init__(handlers, **settings)
        self.token = token
        self.cookie = f"biso-viz-{port}"  # Browsers share cookies between the ports of a host.
        gate = self

        class Headers(web.OutputTransform):
            def __init__(self, request: httputil.HTTPServerRequest) -> None:
                self.request = request

            def transform_first_chunk(
                self, status_code: int, headers: httputil.HTTPHeaders, chunk: bytes, finishing: bool
            ) -> tuple[int, httputil.HTTPHeaders, bytes]:
                gate.add_headers(self.request, headers)
                return status_code, headers, chunk

        self.add_transform(Headers)

    def find_handler(self, request: httputil.HTTPServerRequest, **kwargs: Any) -> Any:
        if self.token is None and not _names_this_computer(request.host_name):
            # A web page can point its own domain name at 127.0.0.1.
            html = "<p>This server answers to localhost alone. Start it with --host to share it."
        elif self.token is not None and not self._is_token(self._shown(request)):
            html = _token_form(request.query)
        else:
            return super().find_handler(request, **kwargs)
        return self.get_handler_delegate(request, Refusal, {"status": 403, "html": html})

    def add_headers(
        self, request: httputil.HTTPServerRequest, headers: httputil.HTTPHeaders
    ) -> None:
        """Trade the link's token for a cookie, which the page's later requests carry."""
        headers["Referrer-Policy"] = "same-origin"
        if self._is_token(_in_link(request)):
            headers.add("Set-Cookie", f"{self.cookie}={self.token}; Path=/; HttpOnly; SameSite=Lax")

    def log_request(self, handler: web.RequestHandler) -> None:
        """Keep no access log: an address may hold the token."""

    def _shown(self, request: httputil.HTTPServerRequest) -> list[str]:
        cookies = httputil.parse_cookie(request.headers.get("Cookie", ""))
        header = request.headers.get("Authorization", "").rpartition(" ")[2]
        return [*_in_link(request), cookies.get(self.cookie, ""), header]

    def _is_token(self, candidates: list[str]) -> bool:
        return self.token is not None and any(
            hmac.compare_digest(candidate.encode(), self.token.encode()) for candidate in candidates
        )


def _in_link(request: httputil.HTTPServerRequest) -> list[str]:
    return [value.strip() for key, value in parse_qsl(request.query) if key == "token"]


def _names_this_computer(host: str) -> bool:
    try:
        return ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return host == "localhost"


def _token_form(query: str) -> str:
    kept = "".join(
        f'<input type="hidden" name="{escape(key)}" value="{escape(value)}">'
        for key, value in parse_qsl(query)
        if key != "token"
    )
    return (
        "<p>This dashboard needs a token. It is the end of the link that the server printed.</p>"
        f'<form>{kept}<label>Token <input name="token" autofocus></label> <button>Open</button>'
        "</form>"
    )
