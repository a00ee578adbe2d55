import nbformat
import pytest

from biso_viz.sharing.notebooks import Lesson, copy_notebooks, lessons, notebook_folder
from tests.browser.harness import write_notebook


def test_copying_restores_what_is_missing_and_keeps_what_was_changed(tmp_path):
    folder = tmp_path / "my" / "course"
    copied, kept = copy_notebooks(folder)
    assert {path.name for path in notebook_folder().glob("*.ipynb")} <= set(copied)
    assert kept == []
    assert copy_notebooks(folder) == ([], [])

    (folder / "dashboard.ipynb").write_text("mine")
    assert copy_notebooks(folder) == ([], ["dashboard.ipynb"])
    assert (folder / "dashboard.ipynb").read_text() == "mine"
    (folder / "dashboard.ipynb").unlink()
    assert copy_notebooks(folder) == (["dashboard.ipynb"], [])
    with pytest.raises(ValueError, match="is a file"):
        copy_notebooks(folder / "dashboard.ipynb")


def test_lessons_come_in_order_with_their_openings(tmp_path):
    prose = "# 2. Why?\n\n**Because** of\n[this](x.ipynb).\n\nMore."
    write_notebook(tmp_path / "2-why.ipynb", nbformat.v4.new_markdown_cell(prose))
    (tmp_path / "10-damaged.ipynb").write_text("{")
    write_notebook(tmp_path / "scratch.ipynb")
    assert lessons(tmp_path) == [
        Lesson("2-why.ipynb", 2, "Why?", "Because of this."),
        Lesson("10-damaged.ipynb", 10, "10-damaged", ""),
    ]
