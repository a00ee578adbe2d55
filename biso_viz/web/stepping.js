// Where the next and the previous step lead.

const STRIDES = {
  detail: () => true,
  group: (step) => step.node === null || step.kind === "split",
  depth: (step) => step.node === null || step.endsDepth,
  // Predict mode stops at each question and its answer, and skips the tests that give it away.
  predict: (step) => step.node === null || step.asks || step.kind === "split",
};

export function nextStop(steps, from, direction, stride) {
  for (let index = from + direction; steps[index]; index += direction) {
    if (STRIDES[stride](steps[index])) return index;
  }
  return from;
}

/** The next step of a kind, going round to the start if need be. */
export function nextOfKind(steps, from, kind) {
  const later = steps.findIndex((step, index) => index > from && step.kind === kind);
  return later >= 0 ? later : steps.findIndex((step) => step.kind === kind);
}

/** The split of a node; for a group that never had a turn, the split that made it. */
export function splitOf(steps, node, parent) {
  const find = (number) => steps.findIndex((step) => step.kind === "split" && step.node === number);
  return find(node) >= 0 ? find(node) : find(parent);
}

export function questionOf(steps, node) {
  return steps.findIndex((step) => step.asks && step.node === node);
}
