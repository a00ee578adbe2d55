"""Twenty visitors at once, each in a Chromium page of their own, and the memory on Binder.

Run it from the top of the checkout: `python -m benchmarks.visitors`.
"""

import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import psutil
from playwright.sync_api import sync_playwright

from benchmarks.runs import Report, table, timed_on
from biso_viz.sharing.notebooks import lessons, notebook_folder
from biso_viz.widgets.pages import PAGES
from tests.browser.harness import chromium_path, start_jupyter, start_server
from tests.server.visitor import visit

VISITORS = 20
PATIENCE_MS = 90_000


def children(server):
    return psutil.Process(server.process.pid).children(recursive=True)


def megabytes(process):
    """Resident memory, and the part of it that no other process shares."""
    memory = process.memory_full_info()
    return memory.rss / 1e6, memory.uss / 1e6


def new_page(browser):
    page = browser.new_context(viewport={"width": 1280, "height": 720}).new_page()
    page.set_default_timeout(PATIENCE_MS)
    return page


def reach(page, step):
    page.locator(f'.bv-player[data-step="{step}"]').wait_for()


def seconds_to_finish(page):
    """The last step is not fetched ahead, so this waits for the kernel as well as the drawing."""
    last = int(page.locator(".bv-player").get_attribute("data-steps")) - 1
    start = time.perf_counter()
    page.locator("button[data-action=last]").dispatch_event("click")
    reach(page, last)
    return time.perf_counter() - start


def rush():
    with start_server() as server, ThreadPoolExecutor(VISITORS) as pool:
        start = time.perf_counter()
        texts = list(pool.map(lambda seed: visit(server, f"/?seed={seed}")[1], range(VISITORS)))
        seconds = time.perf_counter() - start
    served = sum("widget-view" in text for text in texts)
    return [(f"{VISITORS} requests in the same instant", f"{served} served in {seconds:.0f} s")]


def crowd(browser):
    with start_server("--host", "127.0.0.1") as server:
        pages = [new_page(browser) for _ in range(VISITORS)]
        for seed, page in enumerate(pages):
            page.goto(server.link(f"?seed={seed}"), wait_until="commit")
            # Two load at a time: twenty browsers starting together would measure only themselves.
            if seed:
                reach(pages[seed - 1], 0)
        reach(pages[-1], 0)
        jumps = [seconds_to_finish(page) for page in pages]
        own = sum(f"&seed={seed}&" in page.url for seed, page in enumerate(pages))
        kernels = children(server)
        resident, private = np.median([megabytes(kernel) for kernel in kernels], axis=0)
        work = np.median([sum(kernel.cpu_times()[:2]) for kernel in kernels])
        host = megabytes(psutil.Process(server.process.pid))[0]
        for page in pages:
            page.close(run_before_unload=True)
        left = psutil.wait_procs(kernels, timeout=10)[1]
    return [
        ("Pages open together that show their own seed", f"{own} of {VISITORS}"),
        (
            "Jump to the last step, median and worst",
            f"{np.median(jumps):.2f} s, {max(jumps):.2f} s",
        ),
        ("Processor time in each kernel", f"{work:.1f} s"),
        ("Memory per visitor", f"{private:.0f} MB ({resident:.0f} MB with shared libraries)"),
        ("Memory of the server", f"{host:.0f} MB"),
        ("Kernels left 10 s after the pages close", f"{len(left)}"),
    ]


def binder(browser):
    with tempfile.TemporaryDirectory() as root, start_jupyter(Path(root)) as server:
        page = new_page(browser)
        page.goto(server.link("voila/render/notebooks/dashboard.ipynb"))
        reach(page, 0)
        for entry in PAGES[1:]:
            page.click(f"[data-page={entry.key}]")
            page.wait_for_function("(key) => location.search.includes(key)", arg=f"={entry.key}")
        (kernel,) = children(server)
        toured = megabytes(kernel)[0]
        opened = [lesson.file for lesson in lessons(notebook_folder())[:1]]
        for file in opened:
            reader = new_page(browser)
            reader.goto(server.link(f"voila/render/notebooks/{file}"))
            reader.locator(".js-plotly-plot").first.wait_for()
        processes = [psutil.Process(server.process.pid), *children(server)]
        total = sum(megabytes(process)[0] for process in processes)
    return [
        ("One kernel after every page, with shared libraries", f"{toured:.0f} MB"),
        (" and ".join(["As on Binder: Jupyter, that kernel", *opened]), f"{total:.0f} MB"),
    ]


def report() -> Report:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium_path(playwright))
        rows = rush() + crowd(browser) + binder(browser)
    text = f"""## Twenty visitors

Each visitor has a page of the dashboard, and a Python process (a kernel) of their own.
[sharing.md](sharing.md#twenty-visitors) gives the method. The last two rows are for one visitor on
a Jupyter server like Binder's, who opens every page of the dashboard and then the first lesson.

{table(["what", "measured"], rows)}

{timed_on()}
"""
    return Report(text)


if __name__ == "__main__":
    print(report())
