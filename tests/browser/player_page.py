"""Ways of working the player that its browser tests share."""

from playwright.sync_api import expect

PLAYER = ".bv-player"


def at_step(page, step):
    expect(page.locator(PLAYER)).to_have_attribute("data-step", str(step))


def at_kind(page, kind):
    expect(page.locator(PLAYER)).to_have_attribute("data-kind", kind)


def press_button(page, name):
    page.locator(PLAYER).get_by_role("button", name=name, exact=True).click()


def point_at(page, panel, x, y):
    """Move the mouse to a point given in a panel's own coordinates."""
    plot = page.locator(f"[data-panel={panel}] .bv-canvas")
    plot.scroll_into_view_if_needed()
    left, top = plot.evaluate(
        """(plot, [x, y]) => {
          const { xaxis, yaxis } = plot._fullLayout, box = plot.getBoundingClientRect();
          return [box.left + xaxis._offset + xaxis.l2p(x), box.top + yaxis._offset + yaxis.l2p(y)];
        }""",
        [x, y],
    )
    page.mouse.move(left, top, steps=2)


def outlast_timers(page, milliseconds):
    """Wait by the page's own timers, which fire in order however late the page is running."""
    page.evaluate("(delay) => new Promise((done) => setTimeout(done, delay))", milliseconds)


def click_at(page, panel, x, y):
    point_at(page, panel, x, y)
    expect(page.locator(f"[data-panel={panel}] .hovertext")).to_be_visible()
    outlast_timers(page, 100)  # Plotly settles on the point under the mouse every 50 ms.
    page.mouse.down()
    page.mouse.up()


def download(page, control):
    with page.expect_download() as event:
        control.click()
    return event.value.path().read_bytes()
