// One of the player's plots, with its heading and key. It redraws only when its figure changes.
import { imageButtons, make } from "./dom.js";
import { expertAt, outlines, overlay } from "./lighting.js";
import { themed } from "./theme.js";

const PANEL_CONFIG = { displayModeBar: false, typesetMath: false, doubleClick: false };
const NAME_PIXELS = 9;
const CLEAR = "rgba(0,0,0,0)";
const GLYPHS = {
  "circle": "●",
  "circle-open": "○",
  "diamond": "◆",
  "square": "■",
  "square-open": "□",
  "star": "★",
  "triangle-down": "▼",
  "triangle-up": "▲",
  "x": "✕",
};

function keyEntry({ name, line, marker }) {
  const swatch = marker ? make("i", {}, GLYPHS[marker.symbol]) : make("i.bv-stroke");
  swatch.style.color = (marker ?? line).color;
  if (!marker) {
    swatch.style.borderTopStyle = { dash: "dashed", dot: "dotted" }[line.dash] ?? "solid";
  }
  return make("span", {}, swatch, name);
}

export class Panel {
  /** `complete(trace)` adds what was left out for the journey, or drops the trace with null. */
  constructor(name, { onHover, onClick, complete = (trace) => trace }) {
    Object.assign(this, { onHover, onClick, complete });
    this.plot = make("div.bv-canvas");
    this.glow = overlay();
    this.box = make("div.bv-box", {}, this.plot, this.glow);
    this.heading = make("h3");
    this.key = make("div.bv-key");
    this.head = make("header", {}, this.heading, imageButtons(name, () => this.whole()));
    this.element = make(
      "section.bv-stage-panel",
      { "data-panel": name },
      this.head,
      this.key,
      this.box,
    );
    this.drawn = {};
  }

  /** `figure` holds its data and layout as JSON text, which is quick to compare. */
  draw(figure, { theme, truth, version }) {
    const dataKey = `${theme} ${truth} ${version}`;
    const sameData = figure.data === this.drawn.data && dataKey === this.drawn.dataKey;
    if (!sameData) {
      this.traces = themed(JSON.parse(figure.data), theme)
        .filter((trace) => truth || trace.legendgroup !== "truth")
        .map(this.complete)
        .filter(Boolean);
    }
    if (!sameData || figure.layout !== this.drawn.layout) {
      this.layout = themed(JSON.parse(figure.layout), theme);
      this.heading.textContent = this.heading.title = this.layout.title.text;
      this.key.replaceChildren(...this.traces.filter((trace) => trace.showlegend).map(keyEntry));
    }
    const { clientWidth: width, clientHeight: height } = this.box;
    const size = `${width} ${height}`;
    if (sameData && figure.layout === this.drawn.layout && size === this.drawn.size) return;
    if (width < 40 || height < 30) return;
    this.drawn = { ...figure, dataKey, size };
    const layout = structuredClone(this.layout);
    Object.assign(layout, { width, height, paper_bgcolor: CLEAR, plot_bgcolor: CLEAR });
    Object.assign(layout, { title: undefined, showlegend: false, margin: layout.meta.margin });
    const room = width - layout.margin.l;
    if (layout.xaxis.ticktext?.length * NAME_PIXELS > room) layout.xaxis.showticklabels = false;
    const traces = this.traces.filter((trace) => !trace.showlegend);
    globalThis.Plotly.react(this.plot, traces, layout, PANEL_CONFIG);
    this.listen();
  }

  listen() {
    if (this.listening) return;
    this.listening = true;
    this.plot.on("plotly_hover", ({ points: [point] }) => this.onHover(expertAt(point)));
    this.plot.on("plotly_unhover", () => this.onHover(null));
    this.plot.on("plotly_click", ({ points: [point] }) => this.onClick?.(point));
  }

  light(expert, curve) {
    const shown = expert !== null && this.listening;
    this.glow.replaceChildren(...shown ? outlines(this.plot, expert, curve) : []);
  }

  /** The figure with its title and legend, for a download. */
  whole() {
    return this.listening && { data: this.traces, layout: { ...this.layout, width: 900 } };
  }

  close() {
    globalThis.Plotly?.purge(this.plot);
  }
}
