"""The two presets, formula by formula. docs/presets.md gives the reason for each difference."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from biso_viz.arrays import Floats, Indices, Mask


@dataclass(frozen=True)
class Settings:
    """One run: a preset, the size and noise of the data, and which estimator it is."""

    preset: str
    n: int
    d: int
    zeta: float  # the noise of one cell; positive
    delta: float
    rounds: int  # in place of τ∞
    memory: bool = True
    pca: bool = True
    semi_random: bool = False  # π̂_WM-SR
    select: bool = True  # if not, every question counts the same in every test

    @property
    def rules(self) -> "Preset":
        return PRESETS[self.preset]

    @cached_property
    def scales(self) -> Indices:
        """R: the powers of two from 1 to d."""
        return 2 ** np.arange(self.d.bit_length())

    @cached_property
    def heights(self) -> Floats:
        """H: the powers of two from the preset's lowest height to 1."""
        lowest = math.ceil(math.log2(self.rules.lowest_height(self)))
        return np.exp2(np.arange(min(lowest, 0), 1, dtype=np.float64))


@dataclass(frozen=True)
class Preset:
    """Every constant of the algorithm. In the formulas, s is the `Settings` and m is |P̄|."""

    # TreeSort
    depths: Callable[[int], int]  # t∞, from n
    sorts_middle: bool  # whether P groups are split again, and serve as neighbours
    # DoubleTrisection
    lowest_height: Callable[[Settings], float]
    extra_sources: tuple[str, ...]  # selections that are tried beside the estimator's own
    # DimensionReduction
    cusum_window: Callable[[Settings, int, Floats, Indices], Floats]  # r̃, from m, h and r
    cusum_share: float  # of h
    # DimensionReduction-WM
    shortest_window: int  # r_cp / r
    memory_window: Callable[[Settings, int, Floats], Floats]  # ⌈r₀⌉ dyadic, from m and h
    neighbours: Callable[[Settings, Floats, Floats], Floats]  # |V±|, from h and r_cp
    synthetic_windows: bool  # whether to try windows that need more than n experts
    width_share: float
    memory_cusum_share: float
    # PCA
    learns_weights: Callable[[Settings, int, Floats, Indices], Mask]  # from m, h and r
    fewest_blocks: int
    eigenvalue_floor: Callable[[Settings, Floats, Floats], Floats]  # from |P̃| and |Q̂|
    weight_threshold: Callable[[Settings, Floats], Floats]  # from |Q̂|
    # Pivot
    margin: Callable[[Settings, Floats | float, Floats, Floats | float], Floats]


def dyadic_ceiling(x: Floats) -> Floats:
    return np.asarray(2.0 ** np.ceil(np.log2(x)))


def _memory_log(s: Settings) -> float:
    return math.log(4 * s.d * len(s.scales) / s.delta)


def _paper_margin(
    s: Settings, shares: Floats | float, errors: Floats, skews: Floats | float
) -> Floats:
    """β_tris·√log(2|P̄|/δ). Every standard error is ζ."""
    return 4 * math.sqrt(2 * math.log(2 * errors.shape[1] / s.delta)) * errors


def _practical_margin(
    s: Settings, shares: Floats | float, errors: Floats, skews: Floats | float
) -> Floats:
    """What no expert of a group of equals exceeds, but for each test's share of the chance δ."""
    z = -ndtri(s.delta * shares / (2 * errors.shape[1]))
    # The pivot is a median, with about twice the variance of the group's mean.
    pivot_variance = 2 / np.maximum((errors**-2.0).sum(axis=1, keepdims=True), 1e-300)
    # The last term (Cornish–Fisher) allows for rare answers to lopsided questions.
    return np.asarray(z * np.sqrt(errors**2 + pivot_variance) + (z**2 - 1) / 6 * skews)


def _practical_window(s: Settings, m: int, h: Floats) -> Floats:
    """The window at which h/2 is two standard errors of the CUSUM."""
    return dyadic_ceiling(32 * s.zeta**2 / (m * h**2))


PAPER = Preset(
    depths=lambda n: (n - 1).bit_length(),
    sorts_middle=False,
    lowest_height=lambda s: s.zeta**2 / (s.n * s.d),
    extra_sources=(),
    cusum_window=lambda s, m, h, r: (
        8 * np.maximum(np.ceil(32 * s.zeta**2 / (m * h**2) * math.log(2 * s.d / s.delta)), r)
    ),
    cusum_share=1 / 4,
    shortest_window=4,
    memory_window=lambda s, m, h: dyadic_ceiling(2**9 * _memory_log(s) * s.zeta**2 / (m * h**2)),
    neighbours=lambda s, h, window: 2**11 * _memory_log(s) * s.zeta**2 / (window * h**2),
    synthetic_windows=True,
    width_share=1 / 16,
    memory_cusum_share=1 / 16,
    learns_weights=lambda s, m, h, r: h * r > 0,
    fewest_blocks=1,
    eigenvalue_floor=lambda s, m, q: np.full_like(m, 1e-9 * s.zeta**2),
    weight_threshold=lambda s, q: 2 * s.zeta * np.sqrt(2 * np.log(2 * q / s.delta)),
    margin=_paper_margin,
)

PRACTICAL = Preset(
    depths=lambda n: 3 * (n - 1).bit_length(),
    sorts_middle=True,
    lowest_height=lambda s: max(s.zeta / math.sqrt(s.d), 2.0**-12),
    extra_sources=("all", "cusum"),
    cusum_window=lambda s, m, h, r: np.maximum(_practical_window(s, m, h), r),
    cusum_share=1 / 2,
    shortest_window=1,
    memory_window=_practical_window,
    neighbours=lambda s, h, window: 16 * s.zeta**2 / (window * h**2),
    synthetic_windows=False,
    width_share=1 / 2,
    memory_cusum_share=1 / 4,
    # A block needs a question for each fold, and a rise of h on it must show through the noise.
    learns_weights=lambda s, m, h, r: r >= np.maximum(_practical_window(s, m, h) / 2, 4),
    fewest_blocks=2,
    eigenvalue_floor=lambda s, m, q: s.zeta**2 * (np.sqrt(m - 1) + np.sqrt(q)) ** 2,
    weight_threshold=lambda s, q: 1.5 * s.zeta * np.sqrt(2 * np.log(2 * q)),
    margin=_practical_margin,
)

PRESETS = {"practical": PRACTICAL, "paper": PAPER}
