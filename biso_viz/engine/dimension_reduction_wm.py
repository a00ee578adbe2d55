"""DimensionReduction-WM: let the neighbouring leaves say where a group can differ (Q̂_WM).

A group lies between V⁻ and V⁺, so where those two agree it has no width either. The paper's loop:

    for r_cp in the powers of two from 4r to r̃:
        take V⁺ and V⁻, large enough to see a height h over r_cp questions
        keep k if the width of V⁺ over V⁻ around k is at least h/16,
            and so is the CUSUM of V⁺ ∪ V⁻ (of P̄, at r_cp = r̃) over 2r_cp

Its body depends on (h, r_cp) and not on r, so it runs once for each, and every r takes a union.
"""

from dataclasses import dataclass

import numpy as np

from biso_viz.arrays import Floats, Indices, Mask
from biso_viz.engine.dimension_reduction import WindowSums
from biso_viz.engine.neighbours import Leaves
from biso_viz.presets import TIE, Settings
from biso_viz.records import MemorySelection


@dataclass(frozen=True, eq=False)
class Memory:
    """A group P̄ of `size` experts, inside the leaf at `place` among `leaves`."""

    mean_expert: Floats
    size: int
    leaves: Leaves
    place: int
    settings: Settings

    def select(self) -> Mask:
        """D̂_WM, as scales × heights × questions."""
        settings, h = self.settings, self.settings.heights
        last = self._last_window(h)
        count = max(int(np.log2(last.max() / settings.rules.shortest_window)) + 1, 1)
        windows = settings.rules.shortest_window * 2.0 ** np.arange(
            max(count, len(settings.scales))
        )
        # A window serves every r with 4r ≤ r_cp ≤ r̃, and r̃ is at least 4r.
        is_first = np.arange(len(windows))[:, None] < len(settings.scales)
        tried = (is_first | (windows[:, None] <= last)) & settings.affords(h, windows[:, None])
        at_window, at_height = np.nonzero(tried)
        kept = np.zeros((*tried.shape, settings.d), dtype=np.bool_)
        if tried.any():
            kept[tried] = self._statistics(h[at_height], windows[at_window])[-1]
        # Below r̃, a window's union includes those of the longer ones.
        for j in reversed(range(count - 1)):
            kept[j] |= kept[j + 1] & (windows[j] < last)[:, None]
        return kept[: len(settings.scales)]

    def describe(self, height: float, scale: int, window: float | None) -> MemorySelection | None:
        """The record of one (h, r), or None if it has no window to try.

        algorithm.py gives the same record, but only for complete matrices.
        """
        rules, h = self.settings.rules, np.array([height])
        longest = self.settings.longest_window(self.size, height, scale)
        windows = np.array(self.settings.memory_windows(height, scale, longest))
        if window is not None and window not in windows:
            raise ValueError(f"window must be one of {windows.tolist()}, not {window!r}.")
        if not len(windows):
            return None
        widths, curves, rows, kept = self._statistics(np.full(len(windows), height), windows)
        fewest = np.where(kept.any(axis=1), kept.sum(axis=1), np.inf)
        j = int(np.argmin(fewest) if window is None else np.argmax(windows == window))
        needed = rules.neighbours(self.settings, h, windows[[j]])
        above, below = (
            self.leaves.neighbourhood(self.place, side, self._sizes(side, needed)[0])
            for side in (1, -1)
        )
        return MemorySelection(
            self.mean_expert,
            tuple(windows.tolist()),
            float(windows[j]),
            above,
            below,
            widths[rows[j]].copy(),
            self.settings.width_threshold(height),
            curves[rows[j]].copy(),
            self.settings.memory_threshold(height),
            bool(windows[j] < self._last_window(h)[0]),
        )

    def _statistics(self, h: Floats, windows: Floats) -> tuple[Floats, Floats, Indices, Mask]:
        """For pairs (h, r_cp): the distinct widths and CUSUMs, each pair's row, and its D̂."""
        settings, rules = self.settings, self.settings.rules
        needed = rules.neighbours(settings, h, windows)
        # Few neighbourhoods are distinct. Rows of `which`: those of r_cp, then those of 2r_cp.
        needs, which = np.unique(np.ceil([needed, needed / 2]), return_inverse=True)
        up, down, count = self._sizes(1, needs), self._sizes(-1, needs), len(needs)
        above, below = self._means(1, up), self._means(-1, down)
        pooled = (up[:, None] * above + down[:, None] * below) / (up + down)[:, None]
        curves = WindowSums(np.vstack([above, below, pooled, self.mean_expert]))
        group = np.where(windows < self._last_window(h), 2 * count + which[1], 3 * count)

        # Pairs with the same window and the same experts share their curves.
        keys = (np.log2(windows) * count + which[0]) * (3 * count + 1) + group
        _, first, rows = np.unique(keys, return_index=True, return_inverse=True)
        sides, group, windows = which[0, first], group[first], windows[first]
        w, gap = np.minimum(windows, curves.reach).astype(np.intp), int(settings.semi_random)
        width = curves.sums(sides, -w, w) - curves.sums(count + sides, -w - gap, w - gap)
        width /= 2 * windows[:, None]
        cusum = curves.cusum(group, 2 * windows, gap)
        # Both thresholds are shares of h, so one curve says up to which h a question is kept.
        reach = width * (rules.memory_cusum_share / rules.width_share)
        np.minimum(reach, cusum, out=reach)
        limits = (TIE * rules.memory_cusum_share * h).tolist()
        kept = [reach[row] >= limit for row, limit in zip(rows.tolist(), limits, strict=True)]
        return width, cusum, rows, np.array(kept)

    def _last_window(self, h: Floats) -> Floats:
        """r̃ at the finest scale."""
        rules = self.settings.rules
        return np.asarray(rules.shortest_window * rules.memory_window(self.settings, self.size, h))

    def _sizes(self, side: int, needed: Floats) -> Floats:
        return self.leaves.sizes(self.place, side, needed)

    def _means(self, side: int, sizes: Floats) -> Floats:
        found = {s: self.leaves.neighbourhood(self.place, side, s) for s in set(sizes.tolist())}
        return np.array([found[size].mean_expert for size in sizes.tolist()])
