// The player. Its host, a kernel or an exported file, supplies frames; the step lives here, so
// that moving waits for nobody.
import { button, make } from "./dom.js";
import { Frames } from "./frames.js";
import { listenToKeys } from "./keys.js";
import { Quiz } from "./predict.js";
import { Stage } from "./stage.js";
import { nextOfKind, nextStop, questionOf, splitOf } from "./stepping.js";
import { followTheme } from "./theme.js";
import { Toolbar } from "./toolbar.js";
import { Transport } from "./transport.js";
import { Words } from "./words.js";

const DWELL_MS = 3000;
const SETTLE_MS = 250;

const nextPaint = () => new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));

export class Player {
  /** `host` has `live`, `plotly` (a promise), `request(message)` and `report(state)`. */
  constructor(host, signal) {
    Object.assign(this, { host, signal });
    this.state = { step: 0, truth: false, predict: false };
    const go = (step) => this.set({ step }), act = (action) => this.act(action);
    this.toolbar = new Toolbar(host, {
      set: (change) => this.set(change),
      rerun: (message) => this.rerun(message),
      notify: (text) => this.notify(text),
    });
    this.stage = new Stage({
      onNode: (node, parent) => go(splitOf(this.steps, node, parent)),
      onCell: (cell) => this.openCell(cell),
      onStep: go,
      redraw: () => this.redraw(),
    });
    const jump = (kind) => go(nextOfKind(this.steps, this.state.step, kind));
    this.transport = new Transport({ act, go, jump });
    this.words = new Words(go);
    const onHover = (expert) => this.stage.light(expert);
    this.quiz = new Quiz({ onHover, onReveal: () => act("next") });
    this.notice = make("div.bv-banner", { role: "status", hidden: true });
    const { toolbar, words, stage, quiz, transport, notice } = this;
    this.element = make(
      "div.bv-player",
      { tabindex: 0, "aria-label": "Player", "data-lm-suppress-shortcuts": "true" },
      make(
        "div.bv-screen",
        {},
        toolbar.element,
        words.element,
        ...stage.elements,
        words.code,
        quiz.element,
        transport.element,
        notice,
      ),
    );
    listenToKeys(this.element, act, signal);
    followTheme(this.element, () => this.redraw(), signal);
    const observer = new ResizeObserver(() => this.redraw());
    observer.observe(this.element);
    signal.addEventListener("abort", () => {
      observer.disconnect();
      this.play(false);
      this.stage.close();
    });
  }

  load(outline) {
    Object.assign(this, { outline, steps: outline.steps });
    this.frames?.stop();
    this.frames = new Frames(this.host, outline);
    for (const part of [this.toolbar, this.stage, this.transport, this.words, this.quiz]) {
      part.load(outline);
    }
    // There is something to read while plotly.js loads.
    this.words.show(outline.frame);
    this.set({ step: outline.frame.index });
  }

  set(change) {
    const state = { ...this.state, ...change };
    if (!this.steps[state.step]) return;
    const { node, kind } = this.steps[state.step];
    const spoils = node !== null && kind !== "split" && !this.quiz.revealed.has(node);
    if (state.predict && spoils) state.step = questionOf(this.steps, node);
    if ("step" in change || "predict" in change) this.detour = null;
    this.state = state;
    this.transport.show(state.step, `Step ${state.step}: ${this.steps[state.step].kind}`);
    this.transport.stride.disabled = state.predict;
    this.toolbar.show(state);
    this.host.report(state);
    this.redraw();
  }

  stop(direction) {
    const stride = this.state.predict ? "predict" : this.transport.stride.value;
    return nextStop(this.steps, this.state.step, direction, stride);
  }

  move(direction) {
    if (!this.detour) return this.set({ step: this.stop(direction) });
    this.detour.at += direction;
    if (!this.detour.frames[this.detour.at]) this.detour = null;
    this.redraw();
  }

  act(action) {
    if (action === "play") return this.play(!this.playing);
    if (action === "truth" || action === "predict") return this.toolbar[action].click();
    this.play(false);
    if (action === "next" || action === "back") this.move(action === "next" ? 1 : -1);
    else if (action === "escape") {
      this.toolbar.unfold(null);
      this.notify("");
      this.set({ step: this.state.step });
    } else this.set({ step: action === "first" ? 0 : this.steps.length - 1 });
  }

  play(playing) {
    clearTimeout(this.timer);
    this.playing = playing;
    this.transport.showPlaying(playing);
    if (!playing) return;
    const last = () => this.state.step === this.steps.length - 1;
    if (last()) this.set({ step: 0 });
    else this.move(1);
    const asking = this.state.predict && this.steps[this.state.step].asks;
    if (last() || asking) return this.play(false);
    this.timer = setTimeout(() => this.play(!last()), DWELL_MS / this.transport.speed.value);
  }

  /** Show any cell of the grid: by going to it if the story has it, or else as a detour. */
  async openCell([source, row, column, , , , , told]) {
    this.play(false);
    if (told !== null) return this.set({ step: told });
    const { step } = this.state, { run } = this.outline;
    const asked = this.asked = { kind: "cell", run, step, source, row, column };
    const { frames, error } = await this.host.request(asked);
    if (error) return this.notify(error);
    if (!frames || asked !== this.asked || step !== this.state.step) return;
    this.detour = { frames, at: 0 };
    this.redraw();
  }

  async rerun(message) {
    this.play(false);
    this.frames.stop();
    this.element.ariaBusy = "true";
    const { error } = await this.host.request({ ...message, step: this.state.step });
    this.element.ariaBusy = null;
    this.notify(error ?? "");
  }

  notify(text) {
    this.notice.hidden = !text;
    this.notice.replaceChildren(text, button("✕", "Dismiss", () => this.notify("")));
  }

  /** Draw the newest state. Whatever is asked for meanwhile is drawn once, afterwards. */
  async redraw() {
    this.stale = true;
    if (this.drawing || !this.outline) return;
    this.drawing = true;
    await this.host.plotly;
    while (this.stale && !this.signal.aborted) {
      this.stale = false;
      try {
        await this.draw();
      } catch (error) {
        this.notify(`This step could not be drawn: ${error.message}`);
        console.error(error);
      }
      await nextPaint();
    }
    this.drawing = false;
  }

  async draw() {
    const { frames, detour } = this;
    const frame = detour?.frames[detour.at] ?? await frames.get(this.state.step);
    if (!frame || frames !== this.frames || this.signal.aborted) return;
    const truth = this.state.truth && Boolean(this.outline.loss);
    const quiz = this.state.predict ? frame.quiz : null;
    this.element.classList.toggle("bv-with-truth", truth);
    this.element.classList.toggle("bv-with-quiz", Boolean(quiz));
    this.words.show(frame);
    this.quiz.show(quiz, frame.kind === "split");
    const calm = performance.now() - this.drawnAt > SETTLE_MS;
    this.stage.draw(frame, truth, calm);
    this.drawnAt = performance.now();
    const first = this.element.dataset.run !== String(frames.run);
    Object.assign(this.element.dataset, {
      run: frames.run,
      steps: this.steps.length,
      step: frame.index,
      kind: frame.kind,
      detour: Boolean(detour),
    });
    // Just after a new run the viewer may still be dragging a slider: leave the kernel free.
    clearTimeout(this.idle);
    const ahead = () => frames.prefetch(frame.index, [this.stop(1), this.stop(-1)]);
    if (first) this.idle = setTimeout(ahead, SETTLE_MS);
    else ahead();
  }
}
