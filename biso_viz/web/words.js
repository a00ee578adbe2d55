// The narration, the formula and the pseudocode.
import { button, make } from "./dom.js";

// Python marks a span as U+E000, its role, U+E001, its text, U+E002.
const SPAN = /\uE000(\w+)\uE001([^\uE002]*)\uE002/;

export function richText(text) {
  const parts = text.split(SPAN), nodes = [];
  for (let k = 0; k < parts.length; k += 3) {
    nodes.push(parts[k]);
    const [role, words] = parts.slice(k + 1, k + 3);
    if (!role) continue;
    const unbroken = words.replace(/^([▼●▲]) /, "$1\u00A0"); // A glyph never ends a line.
    nodes.push(make(role === "sub" ? "sub" : `b.bv-${role}`, {}, unbroken));
  }
  return nodes;
}

export class Words {
  constructor(go) {
    this.go = go;
    this.narration = make("p.bv-narration", { "aria-live": "polite" });
    this.formula = make("p.bv-formula");
    this.title = make("h2");
    this.element = make(
      "div.bv-words",
      {},
      this.title,
      make("div.bv-sentences", {}, this.narration, this.formula),
    );
    this.lines = make("ol");
    const heading = make("header", {}, make("h3", {}, "The procedure"));
    this.code = make("section.bv-procedure", {}, heading, this.lines);
  }

  load({ pseudocode, lesson, notes }) {
    Object.assign(this, { lesson, notes });
    this.lines.replaceChildren(...pseudocode.map(({ kind, indent, text }) => {
      const line = make("li", { "data-kind": kind }, ...richText(text));
      line.style.paddingLeft = `${6 + 11 * indent}px`;
      return line;
    }));
  }

  show({ kind, place, title, narration, formula }) {
    this.title.replaceChildren(make("small", {}, place), title);
    this.narration.replaceChildren(...richText(narration));
    this.formula.replaceChildren(...richText(formula));
    if (kind === "start") this.introduce(this.lesson, this.notes);
    for (const line of this.lines.children) {
      line.ariaCurrent = line.dataset.kind === kind ? "step" : null;
    }
  }

  /** At the start, a scenario's lesson or a warning about the data has the floor. */
  introduce(lesson, notes) {
    if (notes.length) this.formula.replaceChildren(make("em", {}, notes.join(" ")));
    if (!lesson?.step) return;
    this.title.replaceChildren(make("small", {}, "Scenario"), lesson.title);
    const link = button("Show me", "Go to the step that shows it", () => this.go(lesson.step));
    this.narration.replaceChildren(lesson.text, " ", link);
  }
}
