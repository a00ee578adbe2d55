// Building elements. Strings become text nodes, so users' names are never read as markup.

export function make(tag, attributes = {}, ...children) {
  const [name, ...classes] = tag.split(".");
  const element = document.createElement(name);
  element.classList.add(...classes);
  for (const [key, value] of Object.entries(attributes)) {
    if (key.startsWith("on")) element.addEventListener(key.slice(2), value);
    else if (value !== false && value != null) {
      element.setAttribute(key, value === true ? "" : value);
    }
  }
  element.append(...children);
  return element;
}

export function button(label, title, onclick) {
  return make("button", { type: "button", title, onclick }, label);
}

export function saveFile(name, content, type) {
  const url = URL.createObjectURL(new Blob([content], { type }));
  make("a", { href: url, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(url), 60_000);
}

/** The SVG and PNG buttons of a plot. */
export function imageButtons(name, plot) {
  const save = (format) =>
    plot.data && globalThis.Plotly.downloadImage(plot, {
      format,
      filename: name,
      width: plot.clientWidth,
      height: plot.clientHeight,
      scale: format === "png" ? 3 : 1,
    });
  return make(
    "span.bv-save",
    {},
    button("SVG", `Download the ${name} as SVG`, () => save("svg")),
    button("PNG", `Download the ${name} as PNG`, () => save("png")),
  );
}
