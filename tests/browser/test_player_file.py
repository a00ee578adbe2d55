"""The exported file with the network off. It runs the same front end as the widget."""

from dataclasses import replace

import pytest
from playwright.sync_api import expect

from biso_viz.experiments.recipe import Recipe
from biso_viz.figures import views
from biso_viz.figures.player.export import export_html
from biso_viz.figures.scene import Scene
from tests.browser.player_page import (
    PLAYER,
    at_kind,
    at_step,
    click_at,
    download,
    outlast_timers,
    point_at,
    press_button,
)
from tests.waiting import PATIENCE_SECONDS

# What is cut off or scrolls, of the things that must be read whole.
CLIPPED = """() => [
  document.documentElement,
  ...document.querySelectorAll(".bv-sentences, .bv-procedure ol, .bv-problem, header h3"),
].filter((e) => e.scrollWidth > e.clientWidth + 1 || e.scrollHeight > e.clientHeight + 2)
 .map((e) => e.textContent.slice(0, 80))"""

# Takes a step, and measures the canvas of sliding rows against the image that it stands in for.
SLIDE_OFFSET = """(patience) => new Promise((resolve) => {
  const panel = document.querySelector("[data-panel=matrix]");
  new MutationObserver(() => {
    const slide = panel.querySelector(".bv-slide")?.getBoundingClientRect();
    const image = panel.querySelector(".hm image").getBoundingClientRect();
    if (slide) resolve([slide.x - image.x, slide.y - image.y]);
  }).observe(panel, { childList: true, subtree: true });
  setTimeout(resolve, patience);
  document.querySelector("[data-action=next]").click();
})"""


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    problem, ranking = Recipe().run()
    file = tmp_path_factory.mktemp("export") / "run.html"
    file.write_text(export_html(ranking, problem, recipe=Recipe()), encoding="utf-8")
    return ranking, file.as_uri()


def open_file(new_page, url, step=0, **options):
    page = new_page(offline=True, **options)
    page.goto(f"{url}#step={step}")
    at_step(page, step)
    return page


def indices(ranking, kind):
    return [index for index, step in enumerate(ranking.trace) if step.kind == kind]


def test_each_kind_of_step_fits_one_screen_and_tells_its_story(new_page, demo):
    ranking, url = demo
    # The dashboard's header takes the other 40 pixels.
    page, boxes = open_file(new_page, url, height=680), set()
    for kind in dict.fromkeys(step.kind for step in ranking.trace):
        page.get_by_label("Jump to the next step of a kind").select_option(kind)
        at_kind(page, kind)
        step = int(page.locator(PLAYER).get_attribute("data-step"))
        sentence = views.narrate(ranking, step).splitlines()[0]
        expect(page.locator(".bv-narration")).to_have_text(sentence)
        expect(page.locator(".bv-procedure [aria-current]")).to_have_attribute("data-kind", kind)
        assert page.evaluate(CLIPPED) == []
        boxes.add(str([box.bounding_box() for box in page.locator(".bv-box").all()[:3]]))
    assert len(boxes) == 1
    rows = page.locator("[data-panel=matrix] .bv-canvas").evaluate("plot => plot.data[0].meta.rows")
    assert rows == ranking.order.tolist()


def test_keys_strides_scrubbing_and_play(new_page, demo):
    ranking, url = demo
    page, splits = open_file(new_page, url), indices(ranking, "split")
    for key, step in [("ArrowRight", 1), ("PageDown", 2), ("PageUp", 1), ("ArrowLeft", 0)]:
        page.keyboard.press(key)
        at_step(page, step)
    page.get_by_label("Size of a step").select_option("group")
    for step in splits[:2]:
        page.click("[data-action=next]")
        at_step(page, step)
    page.get_by_label("Size of a step").select_option("depth")
    page.click("[data-action=next]")
    depths = [ranking.tree.nodes[ranking.trace[step].split.node].depth for step in splits]
    at_step(page, splits[depths.index(2) - 1])
    page.locator(".bv-scrub").fill("40")
    at_step(page, 40)
    page.get_by_label("Speed of play").select_option("8")
    page.locator(PLAYER).press("Space")
    at_kind(page, "finish")
    expect(page.locator("[data-action=play]")).to_have_attribute("aria-pressed", "false")
    page.wait_for_url(f"**#step={len(ranking.trace) - 1}")


def test_hovering_clicking_the_truth_and_downloads(new_page, demo):
    ranking, url = demo
    page = open_file(new_page, url, indices(ranking, "pivot")[0])
    point_at(page, "matrix", 500, 20.5)
    expect(page.locator(".bv-hovered")).to_have_text("expert 20")
    for panel in ("tree", "matrix", "picture"):
        expect(page.locator(f"[data-panel={panel}] .bv-light > *").first).to_be_attached()

    click_at(page, "grid", 2, 10)
    expect(page.get_by_role("status")).to_contain_text("needs a Python kernel")
    page.keyboard.press("Escape")

    page.keyboard.press("End")
    at_kind(page, "finish")
    step = indices(ranking, "split")[3]
    node = ranking.tree.nodes[ranking.trace[step].split.node]
    click_at(page, "tree", sum(Scene(ranking).span(node)) / 2, node.depth)
    at_step(page, step)

    expect(page.locator(PLAYER)).not_to_contain_text("misplaced")
    press_button(page, "Truth")
    expect(page.locator("[data-panel=tree]")).to_contain_text("misplaced")
    expect(page.locator("[data-panel=loss]")).to_contain_text("row sums")
    matrix = page.locator("[data-panel=matrix]")
    svg = download(page, matrix.get_by_role("button", name="SVG")).decode()
    assert svg.startswith("<svg")
    assert "one row for each expert" in svg
    assert "<image" in svg
    assert download(page, matrix.get_by_role("button", name="PNG")).startswith(b"\x89PNG")


def test_predict_mode_hides_the_split_and_scores_the_picks(new_page, demo):
    ranking, url = demo
    page, split = open_file(new_page, url), ranking.trace.splits[0]
    press_button(page, "Predict")
    page.locator(".bv-scrub").fill(str(indices(ranking, "pivot")[0]))
    at_step(page, 1)
    expect(page.locator("[data-panel=grid]")).to_be_hidden()
    assert page.locator(".bv-chips [data-pick='']").count() == 32
    for expert in (split.lower[0], split.lower[1], split.upper[0]):
        page.click(f"[data-expert='{expert}']")
    press_button(page, "Reveal")
    at_step(page, indices(ranking, "split")[0])
    expect(page.locator(".bv-quiz h3")).to_have_text("2 of your 3 picks match the tree")
    assert page.locator(".bv-chips [data-pick=I]").count() == len(split.upper)


def test_a_lecturer_needs_no_mouse(new_page, demo):
    page = open_file(new_page, demo[1])
    page.keyboard.press("t")
    expect(page.locator("[data-panel=loss]")).to_be_visible()
    page.get_by_label("Size of a step").press("Escape")
    page.keyboard.press("p")
    page.keyboard.press("ArrowRight")
    at_step(page, 1)
    page.get_by_role("button", name="Reveal").press("Tab")
    expect(page.locator(".bv-hovered")).to_have_text("expert 0")


def test_the_map_s_placeholder_fits_a_narrow_pane(new_page, demo):
    page = open_file(new_page, demo[1], width=750)
    panel = page.locator("[data-panel=grid]")
    assert panel.locator(".annotation").bounding_box()["width"] < panel.bounding_box()["width"]


def test_sliding_rows_stay_over_the_heat_map(new_page, demo):
    ranking, url = demo
    page = open_file(new_page, url, indices(ranking, "split")[0] - 1)
    outlast_timers(page, 300)  # Rows slide only after a pause.
    assert page.evaluate(SLIDE_OFFSET, 1000 * PATIENCE_SECONDS) == pytest.approx([0, 0], abs=1)


def test_upright_names_fit_under_the_tree(new_page, tmp_path):
    ranking = replace(Recipe(d=64).run()[1], experts=tuple(f"w{1700 + k}" for k in range(32)))
    (tmp_path / "run.html").write_text(export_html(ranking), encoding="utf-8")
    tree = open_file(new_page, (tmp_path / "run.html").as_uri()).locator("[data-panel=tree]")
    name, panel = tree.locator(".xtick text").first.bounding_box(), tree.bounding_box()
    assert name["height"] > name["width"]
    assert name["y"] + name["height"] <= panel["y"] + panel["height"]


def test_a_dark_phone_shows_names_as_typed(new_page, tmp_path):
    names = ("<img src=x onerror=alert(1)>", "</script>", "$x$", "<b>a</b>", "007", "%{y}")
    ranking = replace(Recipe(n=6, d=64, zeta=0.01).run()[1], experts=names)
    (tmp_path / "run.html").write_text(export_html(ranking), encoding="utf-8")
    url = (tmp_path / "run.html").as_uri()
    page = open_file(new_page, url, 2, width=390, height=844, color_scheme="dark")
    ticks = page.locator("[data-panel=tree] .xtick text")
    assert set(names[1:]) < set(ticks.all_text_contents())
    expect(ticks.first).to_have_css("fill", "rgb(237, 241, 247)")
    assert page.locator(f"{PLAYER} img").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    expect(page.locator("[data-action=next]")).to_be_in_viewport()
    expect(page.locator(".bv-narration")).to_be_in_viewport()
