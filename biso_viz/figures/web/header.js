// The dashboard's top bar: the menu, the address bar, notices, the theme and run files.
import { button, make, saveFile } from "./dom.js";
import { currentTheme, followTheme } from "./theme.js";

const CHUNK_BYTES = 2 ** 20;
// Safari refuses more than a hundred changes of address in ten seconds.
const ADDRESS_DELAY_MS = 110;
// In JupyterLab the address bar is not ours.
const ownsAddress = "voila" in document.body.dataset;

const pageOf = (query) => new URLSearchParams(query).get("page");

function setTrait(model, name, value) {
  model.set(name, value);
  model.save_changes();
}

function keepAddress(model, signal) {
  let timer, first = true;
  function write() {
    timer = undefined;
    const address = model.get("address");
    if (pageOf(address) !== model.get("page")) return; // The kernel is still on its way there.
    const moved = !first && pageOf(location.search) !== pageOf(address);
    history[moved ? "pushState" : "replaceState"](null, "", `?${address}`);
    first = false;
  }
  write();
  model.on("change:address", () => timer ??= setTimeout(write, ADDRESS_DELAY_MS));
  addEventListener("popstate", () => setTrait(model, "page", pageOf(location.search) ?? ""), {
    signal,
  });
}

async function upload(model, file) {
  const limit = model.get("upload_limit");
  if (file.size > limit) {
    const advice = `Open it in Python with bv.load: the limit here is ${limit / 2 ** 20} MiB.`;
    return setTrait(model, "notice", `${file.name} is too large. ${advice}`);
  }
  for (let offset = 0, last = false; !last; offset += CHUNK_BYTES) {
    last = offset + CHUNK_BYTES >= file.size;
    const chunk = await file.slice(offset, offset + CHUNK_BYTES).arrayBuffer();
    await new Promise((resolve) => {
      const receive = ({ kind }) => {
        if (kind !== "received") return;
        model.off("msg:custom", receive);
        resolve();
      };
      model.on("msg:custom", receive);
      model.send({ kind: "chunk", name: file.name, offset, last }, undefined, [chunk]);
    });
  }
}

async function copyLink(model) {
  const link = new URL(`?${model.get("address")}`, location.href).href;
  if (model.get("page") === "player" && !link.includes("&step=")) {
    return setTrait(model, "notice", "No link can hold this run's data. Save the run instead.");
  }
  try {
    await navigator.clipboard.writeText(link);
    setTrait(model, "notice", "The link is copied.");
  } catch {
    // Browsers keep the clipboard from pages that are served over plain HTTP.
    setTrait(model, "notice", `Copy this link: ${link}`);
  }
}

function shareMenu(model, signal) {
  const picker = make("input", { type: "file", hidden: true, "aria-label": "Run file" });
  const open = button("Open a saved run…", "Show a .biso file in the player", () => picker.click());
  picker.addEventListener("change", async () => {
    open.disabled = true;
    try {
      if (picker.files[0]) await upload(model, picker.files[0]);
    } finally {
      picker.value = "";
      open.disabled = false;
    }
  });
  const items = make(
    "div",
    { onclick: () => menu.open = false },
    ownsAddress ? button("Copy the link", "A link to what you see", () => copyLink(model)) : "",
    button("Save the run", "Download the player's run", () => model.send({ kind: "save" })),
    open,
  );
  const summary = make("summary", { "aria-label": "Share" }, make("span", {}, "Share "), "▾");
  const menu = make("details.bv-share", {}, summary, items, picker);
  addEventListener("pointerdown", ({ target }) => menu.open &&= menu.contains(target), { signal });
  menu.addEventListener("keydown", ({ key }) => menu.open &&= key !== "Escape");
  return menu;
}

function switchTheme() {
  if (globalThis.bisoVizPage) globalThis.bisoVizPage.switchTheme();
  else document.documentElement.dataset.bisoTheme = currentTheme() === "dark" ? "light" : "dark";
}

function render({ model, el }) {
  const life = new AbortController();
  const tabs = model.get("menu").map(([key, title]) => {
    const tab = button(title, null, (event) => {
      // After a click of the mouse, the space bar belongs to the page again.
      if (event.detail) tab.blur();
      setTrait(model, "page", key);
    });
    tab.dataset.page = key;
    return tab;
  });
  const theme = button("◐", "Switch between light and dark", switchTheme);
  theme.ariaLabel = theme.title;
  const bar = make(
    "header.bv-header",
    {},
    make("b.bv-brand", {}, "biso-viz"),
    make("nav", { "aria-label": "Pages" }, ...tabs),
    shareMenu(model, life.signal),
    theme,
  );
  const words = make("span");
  const dismiss = button("✕", "Dismiss", () => setTrait(model, "notice", ""));
  const notice = make("div.bv-top-notice", { role: "alert" }, words, dismiss);
  el.append(bar, notice);

  function update() {
    for (const tab of tabs) {
      tab.ariaCurrent = tab.dataset.page === model.get("page") ? "page" : null;
    }
    bar.ariaBusy = String(pageOf(model.get("address")) !== model.get("page"));
    words.textContent = model.get("notice");
    notice.hidden = !model.get("notice");
  }
  update();
  for (const name of ["page", "address", "notice"]) model.on(`change:${name}`, update);
  model.on("msg:custom", ({ kind, name }, buffers) => {
    if (kind === "download") saveFile(name, buffers[0], "application/octet-stream");
  });
  // The pages beside the bar take their colours from this mark, but the bar has no parent yet.
  const placed = new ResizeObserver(() => {
    const dashboard = el.closest(".bv-dashboard");
    if (!dashboard) return;
    placed.disconnect();
    followTheme(dashboard, () => {}, life.signal);
  });
  placed.observe(bar);
  if (ownsAddress) keepAddress(model, life.signal);
  return () => life.abort();
}

export default { render };
