from playwright.sync_api import expect

from tests.browser.harness import write_notebook
from tests.browser.test_your_data_page import upload
from tests.stalling import STALL

QUIZ = {"name": "quiz.csv", "mimeType": "text/csv", "buffer": b"name,a,b\nx,0,0\ny,1,1\n"}


def test_a_long_run_shows_its_stage_and_can_be_cancelled(serve_notebook, page):
    page.goto(serve_notebook(STALL, "import biso_viz as bv\nbv.dashboard('page=data')"))
    upload(page, QUIZ)
    expect(page.locator(".bv-job")).to_contain_text("quiz.csv: Sorting the experts…")
    expect(page.get_by_role("progressbar", name="Progress")).to_have_attribute("value", "0.40")

    page.get_by_role("button", name="Cancel").click()
    expect(page.get_by_text("Cancelled. quiz.csv is still loaded.")).to_be_visible()
    expect(page.locator(".bv-job")).to_be_hidden()

    page.get_by_role("button", name="Start again").click()
    expect(page.locator(".bv-board td.bv-name bdi")).to_have_text(["y", "x"])
    expect(page.locator(".bv-job")).to_be_hidden()


def test_a_bar_in_jupyterlab_goes_and_spares_the_other_outputs(jupyter, page):
    cell = f"{STALL}import biso_viz as bv\nprint('before')\nbv.rank([[0, 0], [1, 1]])"
    write_notebook(jupyter.root / "long.ipynb", cell)
    page.goto(jupyter.link("lab/workspaces/long/tree/long.ipynb"))
    expect(page.locator(".jp-StatusBar-Widget, #jp-main-statusbar")).to_contain_text("| Idle")
    page.locator(".jp-Notebook .cm-content").first.click()
    page.keyboard.press("Shift+Enter")
    outputs = page.locator(".jp-OutputArea").first
    expect(outputs.locator("progress")).to_have_attribute("value", "0.40")
    page.locator('[data-command="notebook:interrupt-kernel"]').click()
    expect(outputs).to_have_text("before Interrupted.")
