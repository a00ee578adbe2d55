// Predict mode: the class sorts a group into O, P and I before the tree does.
import { button, make } from "./dom.js";

const PICKS = { O: "▼ O, below", P: "● P, too close to call", I: "▲ I, above" };

export class Quiz {
  constructor({ onHover, onReveal }) {
    Object.assign(this, { onHover, onReveal });
    this.element = make("section.bv-quiz", { hidden: true });
    this.brush = "O";
  }

  load({ names }) {
    this.names = names;
    this.picks = new Map();
    this.revealed = new Set();
  }

  show(quiz, answered) {
    this.element.hidden = !quiz;
    if (!quiz) return;
    if (!this.picks.has(quiz.node)) this.picks.set(quiz.node, new Map());
    if (answered) this.revealed.add(quiz.node);
    const picks = this.picks.get(quiz.node);
    const chips = quiz.experts.map((expert, k) =>
      this.chip(expert, picks, answered && quiz.answers[k])
    );
    this.element.replaceChildren(
      ...answered ? this.verdict(quiz, picks) : this.question(quiz),
      make("div.bv-chips", {}, ...chips),
    );
  }

  question(quiz) {
    const brushes = Object.entries(PICKS).map(([kind, label]) => {
      const brush = button(label, `Put experts in ${kind}`, () => {
        this.brush = kind;
        for (const other of brushes) other.ariaPressed = String(other === brush);
      });
      brush.dataset.pick = kind;
      brush.ariaPressed = String(kind === this.brush);
      return brush;
    });
    const reveal = button("Reveal", "Show the split (→)", this.onReveal);
    reveal.className = "bv-reveal";
    return [
      make("h3", {}, quiz.question),
      make("p", {}, "Choose a side, then click experts. Hover over one to see their answers."),
      make("div.bv-brushes", {}, ...brushes, reveal),
    ];
  }

  verdict(quiz, picks) {
    const right = quiz.experts.filter((expert, k) => picks.get(expert) === quiz.answers[k]);
    const score = picks.size
      ? `${right.length} of your ${picks.size} picks match the tree`
      : "The tree's answer";
    const key = `${Object.values(PICKS).join("   ")}.   ✓ you agreed, ✗ you did not.`;
    return [make("h3", {}, score), make("p", {}, key)];
  }

  chip(expert, picks, answer) {
    const chip = button("", this.names[expert], () => {
      if (answer) return;
      if (picks.get(expert) === this.brush) picks.delete(expert);
      else picks.set(expert, this.brush);
      label();
    });
    const label = () => {
      const kind = answer || picks.get(expert) || "";
      const mark = answer && picks.has(expert) ? (picks.get(expert) === answer ? " ✓" : " ✗") : "";
      chip.dataset.pick = kind;
      chip.textContent = `${PICKS[kind]?.[0] ?? ""} ${this.names[expert]}${mark}`;
    };
    label();
    chip.dataset.expert = expert;
    chip.onpointerenter = chip.onfocus = () => this.onHover(expert);
    chip.onpointerleave = () => this.onHover(null);
    // A click hands the focus back to the player while the mouse is still on the chip.
    chip.onblur = () => chip.matches(":hover") || this.onHover(null);
    return chip;
  }
}
