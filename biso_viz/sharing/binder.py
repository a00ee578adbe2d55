"""Addresses that start a repository on mybinder.org."""

import re
import subprocess
from urllib.parse import quote, urlsplit

BINDER = "https://mybinder.org"
_EXAMPLE = "Give --repo OWNER/NAME for GitHub, or the repository's https address."


def binder_url(repository: str, ref: str, path: str) -> str:
    """The link that builds `repository` at `ref` and then opens `path` on its Jupyter server."""
    host, name = _locate(repository)
    if host == "github.com":
        if name.count("/") != 1:
            raise ValueError(f"{name!r} is not a GitHub repository. {_EXAMPLE}")
        source = f"gh/{name}"
    elif host == "gitlab.com":
        source = f"gl/{quote(name, safe='')}"
    else:
        source = f"git/{quote(f'https://{host}/{name}', safe='')}"
    if not re.fullmatch(r"[^\s~^:?*\[\\]+", ref):
        raise ValueError(f"--ref must name a branch, a tag or a commit, not {ref!r}.")
    return f"{BINDER}/v2/{source}/{quote(ref, safe='')}?urlpath={quote(path, safe='')}"


def notebook_path(file: str, query: str = "", *, lab: bool = False) -> str:
    """Where a Jupyter server at the repository's root shows a notebook."""
    viewer = "lab/tree" if lab else "voila/render"
    return f"{viewer}/notebooks/{quote(file)}" + (f"?{query}" if query else "")


def git_remote() -> str:
    """The address of the current folder's remote: origin, or else the first."""
    names = _git("remote").split()
    if not names:
        raise ValueError(f"This folder has no git remote to link to. {_EXAMPLE}")
    return _git("remote", "get-url", "origin" if "origin" in names else names[0])


def _git(*arguments: str) -> str:
    try:
        done = subprocess.run(["git", *arguments], capture_output=True, text=True, check=False)
    except FileNotFoundError:
        return ""
    return done.stdout.strip()


def _locate(repository: str) -> tuple[str, str]:
    """The host and the path, without the user name or password that a remote may hold."""
    address = repository.strip()
    if re.fullmatch(r"[A-Za-z0-9][\w-]*/[\w.-]+/?", address):
        address = f"https://github.com/{address}"
    elif "://" not in address:
        if scp := re.fullmatch(r"(?:[^@/]+@)?([\w-]+(?:\.[\w-]+)+):/?(.+)", address):
            address = f"ssh://{scp[1]}/{scp[2]}"
        elif re.match(r"[\w-]+(\.[\w-]+)+/", address):
            address = f"https://{address}"
    parts = urlsplit(address)
    host, name = (parts.hostname or "").removeprefix("www."), parts.path.strip("/")
    if parts.scheme not in ("http", "https", "ssh", "git") or "." not in host or not name:
        raise ValueError(f"Binder needs a public repository, and that is not one. {_EXAMPLE}")
    if not re.fullmatch(r"[\w.~/-]+", name):
        raise ValueError(f"{name!r} is not the name of a repository. {_EXAMPLE}")
    if host in ("github.com", "gitlab.com"):
        return host, name.removesuffix(".git")
    web_port = parts.port if parts.scheme == "https" else None
    return (f"{host}:{web_port}" if web_port else host), name
