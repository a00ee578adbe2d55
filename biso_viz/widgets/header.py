"""The dashboard's top bar: the menu, the address bar and notices."""

import anywidget
import traitlets

from biso_viz.figures import assets


class Header(anywidget.AnyWidget):
    """`page` is the visitor's choice. `address` goes into the address bar once it is on show."""

    _esm = assets.script("header.js")
    _css = assets.styles("dashboard.css")
    menu = traitlets.List(traitlets.List(traitlets.Unicode())).tag(sync=True)
    page = traitlets.Unicode().tag(sync=True)
    address = traitlets.Unicode().tag(sync=True)
    notice = traitlets.Unicode().tag(sync=True)
    files_open = traitlets.Bool(False).tag(sync=True)
