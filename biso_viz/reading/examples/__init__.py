"""Real data to try: one set ships with the package, and one is fetched from its authors."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from importlib.resources import files

from biso_viz import checks
from biso_viz.reading.examples import bluebirds
from biso_viz.reading.reader import read
from biso_viz.responses import Responses


@dataclass(frozen=True)
class Example:
    """`content` gives the example as a wide CSV file."""

    title: str
    credit: str
    content: Callable[[], bytes]


EXAMPLES = {
    "digits": Example(
        "Classifiers on digits",
        "Source: scikit-learn classifiers, right or wrong on held-out images from Optical "
        "Recognition of Handwritten Digits (Alpaydin and Kaynak, UCI, 1998).",
        (files(__name__) / "digits.csv").read_bytes,
    ),
    "bluebirds": Example("Bluebirds crowd labels", bluebirds.CREDIT, bluebirds.as_csv),
}


def example(name: str = "digits") -> Responses:
    """A real set of answers, with its source in `notes`.

    "digits" holds 30 classifiers on images of digits, and ships with the package. "bluebirds"
    holds 39 people on 108 photographs; it is downloaded once and then kept in a cache.
    """
    chosen = EXAMPLES[checks.choice("name", name, EXAMPLES)]
    responses = read(chosen.content())
    return replace(responses, notes=(chosen.credit, *responses.notes))
