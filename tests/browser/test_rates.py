from playwright.sync_api import expect

from tests.browser.player_page import outlast_timers


def test_the_rates_page(page, server):
    page.goto(server.url + "?page=rates")
    rates = page.locator(".bv-rates")
    expect(rates.locator(".js-plotly-plot")).to_have_count(4)
    expect(rates.locator(".legend")).to_contain_text("memory (practical)")
    expect(rates).to_contain_text("4.32·10¹⁶")

    plane = rates.locator(".js-plotly-plot .nsewdrag").first.bounding_box()
    page.mouse.move(plane["x"] + plane["width"] / 3, plane["y"] + plane["height"] / 2)
    outlast_timers(page, 100)  # Plotly settles on the point under the mouse every 50 ms.
    page.mouse.down()
    page.mouse.up()
    expect(rates.get_by_label("d", exact=True).first).to_have_value("100")
    rates.get_by_label("show").select_option(label="Where memory beats the oblivious tree")
    expect(rates.locator(".js-plotly-plot").first).to_contain_text("a lower rate")
    page.wait_for_url("**layer=memory**")

    rates.get_by_text("Settings of the live run").click()
    rates.get_by_label("repeats").fill("10000")
    rates.get_by_role("button", name="Rerun small, live").click()
    expect(rates.get_by_role("status")).to_contain_text("would take about")

    page.set_viewport_size({"width": 390, "height": 844})
    page.wait_for_function(
        "[...document.querySelectorAll('.bv-rates .main-svg, .bv-rates select')]"
        ".every((each) => each.getBoundingClientRect().right <= 390)"
    )


def test_a_live_run_draws_as_it_goes_and_can_be_stopped(page, serve_notebook):
    # Without the limit on its time, the run is neither refused on a slow machine, nor finished
    # before the click on a fast one.
    unlimited = "from biso_viz.experiments.sweeps import cost\ncost.LIVE_SECONDS = float('inf')"
    page.goto(serve_notebook(unlimited, "import biso_viz as bv\nbv.dashboard('page=rates')"))
    rates = page.locator(".bv-rates")
    rates.get_by_text("Settings of the live run").click()
    rates.get_by_label("repeats").fill("10000")
    rates.get_by_label("values").fill("8, 64")
    rates.get_by_role("button", name="Rerun small, live").click()
    expect(rates).to_contain_text("Unfinished")
    rates.get_by_role("button", name="Stop").click()
    expect(rates.get_by_role("status")).to_contain_text("Stopped after")
