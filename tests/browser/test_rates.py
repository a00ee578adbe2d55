from playwright.sync_api import expect


def test_the_rates_page(page, server):
    page.goto(server.url + "?page=rates")
    rates = page.locator(".bv-rates")
    expect(rates.locator(".js-plotly-plot")).to_have_count(4)
    expect(rates.locator(".legend")).to_contain_text("memory (practical)")
    expect(rates).to_contain_text("4.32·10¹⁶")

    plane = rates.locator(".js-plotly-plot .nsewdrag").first.bounding_box()
    page.mouse.click(plane["x"] + plane["width"] / 3, plane["y"] + plane["height"] / 2, delay=200)
    expect(rates.get_by_label("d", exact=True).first).to_have_value("100")
    rates.get_by_label("show").select_option(label="Where memory beats the oblivious tree")
    expect(rates.locator(".js-plotly-plot").first).to_contain_text("a lower rate")
    page.wait_for_url("**layer=memory**")

    rates.get_by_text("Settings of the live run").click()
    rates.get_by_label("repeats").fill("10000")
    rates.get_by_role("button", name="Rerun small, live").click()
    expect(rates.get_by_role("status")).to_contain_text("would take about")

    rates.get_by_label("repeats").fill("100")
    rates.get_by_label("values").fill("8, 64")
    rates.get_by_role("button", name="Rerun small, live").click()
    expect(rates).to_contain_text("Unfinished")
    rates.get_by_role("button", name="Stop").click()
    expect(rates.get_by_role("status")).to_contain_text("Stopped after")

    page.set_viewport_size({"width": 390, "height": 844})
    page.wait_for_function(
        "[...document.querySelectorAll('.bv-rates .main-svg, .bv-rates select')]"
        ".every((each) => each.getBoundingClientRect().right <= 390)"
    )
