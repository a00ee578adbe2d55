// The player's plots: what each draws, and how they light up together.
import { make, toggle } from "./dom.js";
import { pixelScales } from "./lighting.js";
import { slideRows } from "./motion.js";
import { Panel } from "./panel.js";
import { unpackSheet } from "./sheet.js";
import { currentTheme } from "./theme.js";

export class Stage {
  constructor({ onNode, onCell, onStep, redraw }) {
    const onHover = (expert) => this.light(expert);
    const complete = (trace) => this.fillRows(trace);
    this.panels = {
      tree: new Panel("tree", {
        onHover,
        onClick: ({ data, customdata }) => data.meta?.nodes && onNode(...customdata),
      }),
      matrix: new Panel("matrix", { onHover, complete }),
      picture: new Panel("picture", { onHover }),
      grid: new Panel("grid", {
        onHover,
        onClick: ({ customdata }) => Array.isArray(customdata) && onCell(customdata),
      }),
      loss: new Panel("loss", { onHover, onClick: ({ x }) => onStep(Math.round(x)) }),
    };
    this.view = "scores";
    const contrast = toggle("Contrast", "Subtract each question's mean score", (on) => {
      this.view = on ? "contrast" : "scores";
      contrast.ariaPressed = String(on);
      redraw();
    });
    this.name = make("span.bv-hovered");
    this.panels.matrix.heading.after(this.name, contrast);
    this.future = make("div.bv-future");
    this.panels.loss.box.append(this.future);
    this.elements = Object.values(this.panels).map((panel) => panel.element);
    this.expert = null;
  }

  load(outline) {
    this.outline = outline;
    this.sheets = {};
    this.rows = null;
    this.expert = null;
  }

  sheet(name) {
    return this.sheets[name] ??= unpackSheet(this.outline.sheets[name], this.outline.drawn);
  }

  /** The matrix figure holds a heat map and a key for each view; keep those of the chosen one. */
  fillRows(trace) {
    if (trace.meta?.view && trace.meta.view !== this.view) return null;
    if (!trace.meta?.rows) return trace;
    const sheet = this.sheet(this.view);
    return { ...trace, z: trace.meta.rows.map((expert) => sheet.get(expert)) };
  }

  draw(frame, truth, animate) {
    const { tree, matrix, picture, grid, loss } = this.panels;
    const look = { theme: currentTheme(), truth, version: this.outline.run };
    this.stopSliding?.();
    loss.element.hidden = !truth;
    picture.draw(frame.picture, look);
    matrix.draw(frame.matrix, { ...look, version: `${look.version} ${this.view}` });
    tree.draw(frame.tree, look);
    grid.draw(frame.grid, look);
    if (truth) loss.draw(this.outline.loss, look);
    if (truth && loss.listening) {
      this.future.style.left = `${pixelScales(loss.plot, {})[0](frame.index)}px`;
    }
    const { rows } = matrix.traces.find((trace) => trace.meta?.rows).meta;
    if (animate && this.rows?.some((expert, row) => expert !== rows[row])) {
      this.stopSliding = slideRows(matrix.plot, this.rows, rows);
    }
    this.rows = rows;
    this.light(this.expert);
  }

  light(expert) {
    this.expert = expert;
    this.name.textContent = expert === null ? "" : `expert ${this.outline.names[expert]}`;
    const curve = expert === null ? null : this.sheet("curves").get(expert);
    for (const panel of Object.values(this.panels)) panel.light(expert, curve);
  }

  close() {
    this.stopSliding?.();
    for (const panel of Object.values(this.panels)) panel.close();
  }
}
