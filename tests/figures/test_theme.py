import html
from dataclasses import asdict
from itertools import combinations

import numpy as np
import pytest

from biso_viz.figures import theme

# Linear RGB as seen without red or green cones (Viénot, Brettel and Mollon, 1999).
VISIONS = {
    "typical": np.eye(3),
    "protan": np.array([[0.11238, 0.88762, 0], [0.11238, 0.88762, 0], [0.00401, -0.00401, 1]]),
    "deutan": np.array([[0.29275, 0.70725, 0], [0.29275, 0.70725, 0], [-0.02234, 0.02234, 1]]),
}
PALETTES = pytest.mark.parametrize("palette", [theme.LIGHT, theme.DARK], ids=["light", "dark"])


def linear(colour):
    channels = np.frombuffer(bytes.fromhex(colour[1:]), dtype=np.uint8) / 255
    return np.where(channels <= 0.04045, channels / 12.92, ((channels + 0.055) / 1.055) ** 2.4)


def contrast(first, second):
    low, high = sorted(linear(colour) @ [0.2126, 0.7152, 0.0722] for colour in (first, second))
    return (high + 0.05) / (low + 0.05)


@PALETTES
def test_words_can_be_read_on_the_paper(palette):
    for role in ("ink", "muted", "lower", "middle", "upper", "truth"):
        assert contrast(getattr(palette, role), palette.paper) >= 4.5, role
    for role in ("above", "below"):
        assert contrast(getattr(palette, role), palette.paper) >= 3, role


@PALETTES
@pytest.mark.parametrize("vision", VISIONS)
def test_roles_shown_together_stay_apart_for_the_colour_blind(palette, vision):
    for roles in (("lower", "middle", "upper"), ("above", "below", "blocks")):
        seen = [np.clip(VISIONS[vision] @ linear(getattr(palette, r)), 0, 1) ** 0.45 for r in roles]
        assert min(np.linalg.norm(a - b) for a, b in combinations(seen, 2)) > 0.15


def test_every_light_colour_has_its_own_dark_twin():
    assert len(theme.dark_colours()) == len(asdict(theme.LIGHT))


@pytest.mark.parametrize("text", ["$x$", "<b>a</b>", "%{y}", "&lt;", "<a href='x'>ü</a>"])
def test_escaped_text_has_no_markup_and_reads_back(text):
    escaped = theme.escape(text)
    assert not set(escaped) & set("<>$%")
    assert html.unescape(escaped) == text
