// The data matrix travels once, a byte to a cell. Each step only says in which order to show it.

const MISSING = 255;

/** A map from each drawn expert to its row of values. */
export function unpackSheet({ bytes, low, high, columns }, experts) {
  const codes = atob(bytes);
  return new Map(experts.map((expert, row) => [
    expert,
    Float32Array.from({ length: columns }, (_, column) => {
      const code = codes.charCodeAt(row * columns + column);
      return code === MISSING ? NaN : low + (high - low) * code / (MISSING - 1);
    }),
  ]));
}
