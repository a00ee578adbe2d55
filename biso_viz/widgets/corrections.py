"""The controls that correct how a file is read."""

import csv
from collections.abc import Callable, Sequence
from typing import Any

import ipywidgets

_AUTOMATIC = ("automatic", None)
_LISTED_COLUMNS = 100
_STYLE = {"description_width": "140px"}
_LAYOUTS = {
    "automatic": {},
    "experts down": {"layout": "wide", "transpose": False},
    "experts across (--transpose)": {"layout": "wide", "transpose": True},
    "one answer to a row": {"layout": "long"},
}
_COLUMNS = {
    "expert": "Experts (--expert)",
    "question": "Questions (--question)",
    "score": "Scores (--score)",
    "label": "Labels (--label)",
    "key": "Key column (--key)",
}
_LISTS = {
    "missing": ("No answer (--missing)", "such as -1, 99"),
    "wrong": ("Count as 0 (--wrong)", '- or "" for blanks'),
    "ignore": ("Leave out (--ignore)", "columns"),
    "keep": ("Keep (--keep)", "columns"),
}
_TEXTS = {
    "max_score": ("Out of (--max-score)", "10, observed or none"),
    "sheet": ("Sheet (--sheet)", "name or number"),
    "header": ("Header row (--header)", "0 for none"),
    "encoding": ("Text (--encoding)", "such as cp1250"),
    "delimiter": ("Separator (--delimiter)", "such as ; or tab"),
}


class Corrections(ipywidgets.Box):  # type: ignore[misc]
    """One field for each option of `read`, labelled with the name that its messages use."""

    def __init__(self, on_change: Callable[[], object]) -> None:
        self._on_change, self._quiet = on_change, False
        self.fields: dict[str, Any] = {
            "layout": ipywidgets.Dropdown(
                description="Layout", options=list(_LAYOUTS), style=_STYLE
            )
        }
        for name, label in _COLUMNS.items():
            self.fields[name] = ipywidgets.Dropdown(
                description=label, options=[_AUTOMATIC], index=0, style=_STYLE
            )
        # The groups may be in a row, which no menu of columns would list.
        self.fields["question_group"] = ipywidgets.Combobox(
            description="--question-group",
            placeholder="a column, or row 1",
            continuous_update=False,
            style=_STYLE,
        )
        for name, (label, hint) in (_LISTS | _TEXTS).items():
            self.fields[name] = ipywidgets.Text(
                description=label, placeholder=hint, continuous_update=False, style=_STYLE
            )
        for field in self.fields.values():
            field.observe(self._changed, "value")
        super().__init__(list(self.fields.values()), _dom_classes=["bv-fields"])

    def options(self) -> dict[str, Any]:
        """The fields that are filled in, as keywords of `read`."""
        given = {name: (field.value or "").strip() for name, field in self.fields.items()}
        options: dict[str, Any] = {name: value for name, value in given.items() if value}
        for name in options.keys() & _LISTS:
            options[name] = next(csv.reader([options[name]], skipinitialspace=True))
        if options.get("header", "").isdecimal():
            options["header"] = int(options["header"])
        layout = _LAYOUTS[options.pop("layout")]
        return {**options, **layout}  # type: ignore[dict-item]

    def offer(self, headers: Sequence[str]) -> None:
        """List a table's columns in the menus, keeping what is chosen if it is still there."""
        names = [header or str(j + 1) for j, header in enumerate(headers[:_LISTED_COLUMNS])]
        self._quiet = True
        for name in _COLUMNS:
            menu = self.fields[name]
            chosen = menu.value if menu.value in names else None
            menu.options = [_AUTOMATIC, *((column[:60], column) for column in names)]
            menu.index = 0 if chosen is None else names.index(chosen) + 1
        self.fields["question_group"].options = names
        self._quiet = False

    def reset(self) -> None:
        """Forget the corrections, which were for another file."""
        self._quiet = True
        for field in self.fields.values():
            if isinstance(field, ipywidgets.Text):
                field.value = ""
            else:
                field.index = 0
        self._quiet = False

    def _changed(self, _change: object) -> None:
        if not self._quiet:
            self._on_change()
