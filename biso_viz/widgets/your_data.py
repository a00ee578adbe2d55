"""The "Your data" page: from a file of scores to a ranking."""

from functools import partial

import ipywidgets

from biso_viz import checks
from biso_viz.figures import assets, findings
from biso_viz.model_checker import check_model
from biso_viz.ranker import rank
from biso_viz.reading import Upload, limits, read
from biso_viz.reading.examples import EXAMPLES
from biso_viz.reading.table import Table
from biso_viz.widgets import controls
from biso_viz.widgets.corrections import Corrections
from biso_viz.widgets.page import Visit
from biso_viz.widgets.results import Outcome, Results
from biso_viz.widgets.transfer import UploadButton

_STAGES = ("Reading", "Ranking", "Checking the model on", "Drawing")
_WELCOME = f"""<h3>Rank your own quiz results, crowd labels or model evaluations</h3>
<p>Upload CSV, TSV, xlsx, JSON Lines or .npy, up to {limits.FILE_BYTES // limits.MEGABYTE} MB. Grade
exports from Moodle, Canvas, Gradescope and Google Forms work as they are. The file goes to the
computer that serves this page, and is not saved there.</p>
<div class="bv-pair"><div class="bv-sheet"><h3>Either one row to an expert</h3><table>
<tr><th>student</th><th>q1</th><th>q2</th><th>q3</th></tr>
<tr><td>s1</td><td>1</td><td>0</td><td>0.5</td></tr>
<tr><td>s2</td><td>1</td><td></td><td>1</td></tr></table>
<p class="bv-aside">Scores run from 0 to 1. A blank is no answer.</p></div>
<div class="bv-sheet"><h3>or one row to an answer</h3><table>
<tr><th>worker</th><th>task</th><th>label</th><th>gold</th></tr>
<tr><td>w1</td><td>t1</td><td>cat</td><td>cat</td></tr>
<tr><td>w2</td><td>t1</td><td>dog</td><td>cat</td></tr></table>
<p class="bv-aside">Give a score, or a label with its key.</p></div></div>"""


def page(visit: Visit) -> ipywidgets.Widget:
    """A link may name an example; an uploaded file is never part of one."""
    if unknown := set(visit.query) - {"example"}:
        raise ValueError(f"The Your data page has no setting {min(unknown)!r}.")
    view = YourData(visit)
    if "example" in visit.query:
        view.load_example(checks.choice("example", visit.query["example"], EXAMPLES))
    return view


class YourData(ipywidgets.VBox):  # type: ignore[misc]
    """Holds the latest file, and replaces the result only when that file has been ranked."""

    def __init__(self, visit: Visit) -> None:
        self._visit = visit
        self._file: Upload | None = None
        self._key: Upload | None = None
        self._example: str | None = None
        self.status, self.preview, self.notes = (ipywidgets.HTML() for _ in range(3))
        self.corrections = Corrections(self._rank)
        self.results: Results | None = None
        self.upload = UploadButton(
            "Upload a file", self.load, self._refuse, _dom_classes=["bv-primary"]
        )
        self.toggle = ipywidgets.ToggleButton(description="Preview and correct the reading")
        self.toggle.layout.display = "none"
        self.toggle.observe(self._fold, "value")
        key = UploadButton("Upload an answer key (--key)", self.use_key, self._refuse)
        self.reading = ipywidgets.VBox(
            [controls.columns(self.preview, self.notes), self.corrections, _buttons(key)]
        )
        self._fold()
        self._body = ipywidgets.VBox([ipywidgets.HTML(_WELCOME)])
        style = ipywidgets.HTML(f"<style>{assets.styles('findings.css')}</style>")
        style.layout.display = "none"
        sources = _buttons(self.upload, *map(self._example_button, EXAMPLES), self.toggle)
        super().__init__(
            [style, sources, self.status, self.reading, self._body],
            # MathJax leaves alone whatever is inside these classes, such as a name like $x$.
            _dom_classes=["bv-page", "bv-findings", "tex2jax_ignore", "mathjax_ignore"],
        )

    def load(self, file: Upload, example: str | None = None) -> None:
        """Read and rank a new file, with no corrections."""
        self._file, self._key, self._example = file, None, example
        self.corrections.reset()
        self.toggle.layout.display = None
        self.toggle.value = not self._rank()

    def load_example(self, name: str) -> None:
        """Fetch an example, and treat it as any other file."""
        self._progress(0, f"Fetching {name}")
        try:
            content = EXAMPLES[name].content()
        except ValueError as refusal:
            self._refuse(str(refusal))
        else:
            self.load(Upload(f"{name}.csv", content), name)

    def use_key(self, key: Upload) -> None:
        """Mark the file's labels against this key. A key that does not fit is not kept."""
        previous, self._key = self._key, key
        if not self._rank():
            self._key = previous

    def _rank(self) -> bool:
        if self._file is None:
            return False
        name = self._file.name
        stages = (partial(self._progress, k, f"{stage} {name}") for k, stage in enumerate(_STAGES))
        self.preview.value = self.notes.value = ""
        try:
            next(stages)()
            options = {"key": self._key, **self.corrections.options()}
            responses = read(self._file, **options, inspect=self._show_preview)
            credit = (EXAMPLES[self._example].credit,) if self._example else ()
            self.notes.value = findings.bullets(responses.notes)
            next(stages)()
            ranking = rank(responses)
            next(stages)()
            check = check_model(responses)
            next(stages)()
            self._show(Outcome(name, (*credit, *responses.notes), ranking, check))
        except (ValueError, MemoryError) as refusal:
            self._refuse(f"{name}: {str(refusal) or 'There is not enough memory to rank it.'}")
            return False
        told = [note for note in responses.notes if not note.startswith("Format")]
        self.status.value = findings.paragraph(" ".join([*credit, *told]), "bv-aside")
        self._visit.remember({"example": self._example} if self._example else {})
        return True

    def _show(self, outcome: Outcome) -> None:
        self.results = self.results or Results(self._visit.play)
        self.results.show(outcome)
        self._body.children = [self.results]

    def _show_preview(self, table: Table) -> None:
        self.preview.value = findings.preview(table)
        self.corrections.offer(table.titles)

    def _progress(self, done: int, doing: str) -> None:
        bar = f'<progress max="{len(_STAGES)}" value="{done + 0.3}"></progress>'
        self.status.value = f'<p class="bv-working" role="status">{bar}{findings.text(doing)}…</p>'

    def _refuse(self, reason: str) -> None:
        kept = " The previous result is still below." if self.results else ""
        self.status.value = f'<p class="bv-warning" role="alert">{findings.text(reason + kept)}</p>'

    def _fold(self, _change: object = None) -> None:
        self.reading.layout.display = None if self.toggle.value else "none"

    def _example_button(self, name: str) -> ipywidgets.Button:
        button = ipywidgets.Button(description=f"Example: {EXAMPLES[name].title}")
        button.on_click(lambda _: self.load_example(name))
        return button


def _buttons(*children: ipywidgets.Widget) -> ipywidgets.HBox:
    return ipywidgets.HBox(children, _dom_classes=["bv-buttons"])
