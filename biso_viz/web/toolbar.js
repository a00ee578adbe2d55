// The top line: the problem, the preset, the gallery, and the sheets that fold away.
import { button, dropDown, make, saveFile, setOptions, toggle } from "./dom.js";
import { Settings } from "./settings.js";
import { richText } from "./words.js";

export class Toolbar {
  constructor(host, { set, rerun, notify }) {
    Object.assign(this, { host, notify });
    this.settings = new Settings(rerun);
    this.problem = make("p.bv-problem");
    this.badge = make("span.bv-badge");
    this.gallery = dropDown(
      "Scenario",
      [],
      (key) => this.settings.submit({ kind: "scenario", key }),
    );
    this.truth = toggle("Truth", "", (truth) => set({ truth }));
    this.predict = toggle(
      "Predict",
      "Guess each split before it is shown (P)",
      (predict) => set({ predict }),
    );
    this.code = make("pre", { tabindex: 0 });
    this.about = make("div.bv-about.bv-fold", { hidden: true });
    const download = button(
      "Export to one HTML file",
      "It needs no kernel or network",
      () => this.exportFile(download),
    );
    const share = make(
      "div.bv-takeaway.bv-fold",
      { hidden: true },
      this.code,
      make("div", {}, button("Copy as Python", "", () => this.copy()), host.live ? download : ""),
      make("p", {}, "Each figure downloads from the SVG and PNG buttons beside its heading."),
    );
    const sheets = { Settings: this.settings.element, Export: share, Help: this.about };
    this.sheets = new Map(
      Object.entries(sheets).map(([label, sheet]) => [
        toggle(label, "", (open) => this.unfold(open && sheet)),
        sheet,
      ]),
    );
    this.element = make(
      "div.bv-toolbar",
      {},
      this.problem,
      this.badge,
      make("div.bv-tools", {}, this.gallery, this.truth, this.predict, ...this.sheets.keys()),
      ...this.sheets.values(),
    );
  }

  load(outline) {
    const { problem, preset, gallery, scenario, python, help, settings } = outline;
    this.problem.textContent = this.problem.title = problem;
    Object.assign(this.badge, { textContent: preset.label, title: preset.meaning });
    this.badge.dataset.preset = preset.name;
    setOptions(this.gallery, gallery);
    Object.assign(this.gallery, { value: scenario, hidden: !gallery.length });
    this.truth.disabled = !outline.loss;
    this.truth.title = outline.loss
      ? "Show the noiseless curves, who is misplaced, and the loss (T)"
      : "Only a simulation has a known truth";
    this.predict.disabled = !outline.steps.some((step) => step.asks);
    this.code.textContent = python;
    this.about.replaceChildren(...help.map((text) => make("p", {}, ...richText(text))));
    this.settings.load(settings);
  }

  show({ truth, predict }) {
    this.truth.ariaPressed = String(truth && !this.truth.disabled);
    this.predict.ariaPressed = String(predict);
  }

  unfold(chosen) {
    for (const [opener, sheet] of this.sheets) {
      sheet.hidden = sheet !== chosen;
      opener.ariaPressed = String(sheet === chosen);
    }
  }

  async copy() {
    try {
      await navigator.clipboard.writeText(this.code.textContent);
      this.notify("Copied. Paste it into a notebook cell.");
    } catch {
      // A page served over plain HTTP to another computer has no clipboard interface.
      getSelection().selectAllChildren(this.code);
      const copied = document.execCommand("copy");
      this.notify(copied ? "Copied." : "The code is selected: press Ctrl+C to copy it.");
    }
  }

  async exportFile(control) {
    control.disabled = true;
    this.notify("Drawing every step for the file…");
    const { error, buffers } = await this.host.request({ kind: "export" });
    control.disabled = false;
    this.notify(error ?? "");
    if (!error) saveFile("biso-viz-run.html", buffers[0], "text/html");
  }
}
