"""The dashboard's addresses: `?v=2&page=player&scenario=terraces&…&step=7`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from urllib.parse import parse_qsl, urlencode

VERSION = 2  # differs from 1 only in how the steps after the tree are numbered
PLAYER = "player"
MAX_LENGTH = 8000
# Added on the way by Jupyter, Binder, mail programs and social sites.
_FOREIGN = ("token", "redirects", "template", "theme", "_xsrf", "fbclid", "gclid", "igshid", "ref")
_FOREIGN_PREFIXES = ("utm_", "mc_", "voila-")


@dataclass(frozen=True)
class Link:
    """A page of the dashboard, and that page's own parameters."""

    page: str = PLAYER
    query: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def parse(cls, text: str) -> "Link":
        """Read what follows the question mark. A link with no version is of version 1.

        A step of version 1 can only be renumbered once its run is at hand, so `v` stays beside it.
        """
        if len(text) > MAX_LENGTH:
            raise ValueError(f"It is longer than {MAX_LENGTH:,} characters.")
        query: dict[str, str] = {}
        for key, value in parse_qsl(text.removeprefix("?"), keep_blank_values=True):
            if key in _FOREIGN or key.startswith(_FOREIGN_PREFIXES):
                continue
            if query.setdefault(key, value) != value:
                raise ValueError(f"It gives two values for {key!r}.")
        if (version := query.pop("v", "1")) not in ("1", str(VERSION)):
            raise ValueError(f"Its version is {version!r}, and this dashboard reads 1 and 2.")
        if version == "1" and "step" in query and query.get("page", PLAYER) == PLAYER:
            query["v"] = version
        return cls(query.pop("page", PLAYER), query)

    def __str__(self) -> str:
        return urlencode({"v": VERSION, "page": self.page, **self.query}, safe=",")
