"""What a sweep measures: the settings that decide every one of its numbers."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import Any, Literal

from biso_viz import checks
from biso_viz.experiments.sweeps.instances import LADDERS, instances
from biso_viz.methods import METHOD_NAMES, METHODS, MethodName
from biso_viz.model import losses
from biso_viz.model.catalogue import FAMILIES
from biso_viz.model.sampling import MAX_OBSERVATIONS
from biso_viz.presets import PresetName, samples_needed

AXES = {"d": "questions, d", "n": "experts, n", "zeta": "noise, ζ", "lam": "sampling effort, λ"}
SweepLoss = losses.LossKind | Literal["matrix"]
LOSSES = (*losses.KINDS, "matrix")
MODIFIED = ":modified"
MOST_VALUES, MOST_REPEATS = 200, 10_000


@dataclass(frozen=True)
class Contender:
    """A method with its preset, written "memory", "memory:paper" or "memory:unrefined".

    With ":modified" at the end, it runs with the sweep's `steps`.
    """

    method: MethodName
    preset: PresetName = "practical"
    refine: bool = True
    modified: bool = False

    @classmethod
    def parse(cls, text: str) -> "Contender":
        modified = text.endswith(MODIFIED)
        name, _, variant = text.removesuffix(MODIFIED).partition(":")
        method = checks.choice("method", name, METHOD_NAMES)
        if variant:
            checks.choice(f"What follows {method + ':'!r}", variant, ("paper", "unrefined"))
        if METHODS[method].is_baseline and (variant or modified):
            raise ValueError(f"{method} is a baseline, with no presets: write it as {method!r}.")
        preset: PresetName = "paper" if variant == "paper" else "practical"
        return cls(method, preset, variant != "unrefined", modified)

    @property
    def setting(self) -> str:
        """The preset in words. Baselines have none."""
        if METHODS[self.method].is_baseline:
            return "baseline"
        return self.preset + ", unrefined" * (not self.refine) + ", modified" * self.modified

    def __str__(self) -> str:
        return f"{self.method} ({self.setting})"


@dataclass(frozen=True)
class Point:
    """The size of the problems at one value of a sweep."""

    n: int
    d: int
    zeta: float
    lam: float | None


@dataclass(frozen=True)
class Sweep:
    """The settings of a sweep, checked as it is made. Pass it to `sweep` to run it.

    Parameters
    ----------
    over, values
        What varies ("d", "n", "zeta" or "lam") and its values. The other three stay fixed.
    methods
        Names that `rank` knows. Add ":paper" for the paper preset with `rounds` rounds, or
        ":unrefined" for the practical one without its last refinement. "random" is always added.
    n, d, zeta, lam
        The numbers of experts and questions, the noise level, and the mean number of answers in a
        cell (None for exactly one), where they do not vary.
    rounds
        The rounds of BlockSort under the paper preset.
    instances
        Ladders from `LADDERS` or families from `FAMILIES`, to take the worst case over.
    loss
        A kind that `loss` knows, or "matrix" for the squared error of M̂.
    repeats, seed
        Draws for each instance at each value, and the seed that they all derive from.
    modified
        `sweep` fills this in when it is given `steps`: their names, each with a digest of its code.

    Attributes
    ----------
    draws
        The number of simulated problems in all.
    label
        The settings in one sentence.
    contenders
        The methods, each with its preset.

    Examples
    --------
    >>> import biso_viz as bv
    >>> plan = bv.Sweep("d", (64, 256), methods=("memory",), instances=("cliff",), repeats=5)
    >>> plan.methods, plan.draws
    (('memory', 'random'), 10)
    """

    over: str = "d"
    values: tuple[float, ...] = (64, 256, 1024)
    methods: tuple[str, ...] = ("row-sums", "memory")
    instances: tuple[str, ...] = ("shifted-stairs",)
    n: int = 4
    d: int = 256
    zeta: float = 0.5
    lam: float | None = None
    loss: SweepLoss = "frobenius"
    rounds: int = 1
    repeats: int = 8
    seed: int = 0
    modified: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        checks.choice("over", self.over, AXES)
        checks.choice("loss", self.loss, LOSSES)
        methods = [
            str(name).removesuffix(":practical") for name in _listed("methods", self.methods)
        ]
        known = [*LADDERS, *FAMILIES]
        names = [checks.choice("instances", x, known) for x in _listed("instances", self.instances)]
        values = {_setting(self.over, value) for value in _listed("values", self.values)}
        tidy = {
            "values": tuple(sorted(values)),
            "methods": tuple(dict.fromkeys([*methods, "random"])),
            "instances": tuple(dict.fromkeys(names)),
            "lam": None if self.lam is None else _setting("lam", self.lam),
            **{name: _setting(name, getattr(self, name)) for name in ("n", "d")},
            "zeta": checks.number("zeta", self.zeta),
            "rounds": checks.whole_number("rounds", self.rounds, 1),
            "repeats": checks.whole_number("repeats", self.repeats, 1),
            "seed": checks.whole_number("seed", self.seed),
            "modified": tuple(map(str, self.modified)),
        }
        for name, value in tidy.items():
            object.__setattr__(self, name, value)
        self._check_size()

    def _check_size(self) -> None:
        if len(self.values) > MOST_VALUES or self.repeats > MOST_REPEATS:
            raise ValueError(
                f"A sweep takes at most {MOST_VALUES} values and {MOST_REPEATS:,} repeats."
            )
        smallest, largest = self.point(self.values[0]), self.point(self.values[-1])
        if self.most_observations > MAX_OBSERVATIONS:
            raise ValueError(
                f"The largest problem has more than {MAX_OBSERVATIONS:,} observations, which is "
                "the limit. Lower n, d, lam or rounds."
            )
        for contender in self.contenders:
            limit = METHODS[contender.method].limit
            if limit and largest.n > (most := limit.experts):
                raise ValueError(f"{contender.method} takes at most {most:,} experts. Lower n.")
        if not instances(self.instances, smallest.n, smallest.d):
            raise ValueError(f"No instance fits in d = {smallest.d} questions. Raise d.")

    def as_dict(self) -> dict[str, Any]:
        """The fields, as files and frames carry them. Only a modified sweep has `modified`."""
        return {key: value for key, value in asdict(self).items() if key != "modified" or value}

    @property
    def contenders(self) -> tuple[Contender, ...]:
        return tuple(map(Contender.parse, self.methods))

    @property
    def samples(self) -> int | None:
        """Copies of the matrix that every method gets, when the paper preset needs fresh ones."""
        largest = self.point(self.values[-1])
        if all(each.preset != "paper" for each in self.contenders) or largest.lam is not None:
            return None
        return samples_needed(largest.n, self.rounds) + (self.loss == "matrix")

    @property
    def most_observations(self) -> float:
        """The size of the largest problem: its answers, or its cells if those are more."""
        largest = self.point(self.values[-1])
        return largest.n * largest.d * max(self.samples or largest.lam or 1, 1)

    def point(self, value: float) -> Point:
        """The problem size where the swept variable equals `value`."""
        settings: dict[str, Any] = {name: getattr(self, name) for name in AXES}
        return Point(**{**settings, self.over: value})

    def instances_at(self, value: float) -> list[str]:
        point = self.point(value)
        return list(instances(self.instances, point.n, point.d))

    @property
    def draws(self) -> int:
        """The number of simulated problems in the whole sweep."""
        return self.repeats * sum(len(self.instances_at(value)) for value in self.values)

    @property
    def label(self) -> str:
        """The settings in one sentence."""
        symbols = {"n": "n", "d": "d", "zeta": "ζ", "lam": "λ"}
        parts = [
            f"{symbol} = {getattr(self, name):g}"
            for name, symbol in symbols.items()
            if name != self.over and getattr(self, name) is not None
        ]
        if self.samples:
            parts.append(f"{self.samples} copies for every method")
        if any(each.preset == "paper" for each in self.contenders):
            parts.append(f"rounds = {self.rounds}")
        if self.modified:
            names = ", ".join(entry.partition("@")[0] for entry in self.modified)
            parts.append(f"modified: your own {names}")
        return (
            f"{', '.join(parts)}. Worst mean over {', '.join(self.instances)}; "
            f"{self.repeats} draws of each instance, seed {self.seed}."
        )


def split_names(text: str) -> tuple[str, ...]:
    """The items of a list typed with commas or spaces."""
    return tuple(text.replace(",", " ").split())


def split_numbers(name: str, text: str) -> tuple[float, ...]:
    """The numbers of a typed list, which may be fractions such as 1/8."""
    try:
        parts = (item.partition("/") for item in split_names(text))
        return tuple(float(top) / float(bottom if slash else 1) for top, slash, bottom in parts)
    except (ValueError, ZeroDivisionError):
        raise ValueError(f"{name} takes numbers such as 64, 0.5 or 1/8, not {text!r}.") from None


def _listed(name: str, given: object) -> list[Any]:
    items = [given] if isinstance(given, str) or not isinstance(given, Iterable) else list(given)
    if not items:
        raise ValueError(f"{name} is empty: give at least one.")
    return items


def _setting(name: str, value: object) -> float:
    if name not in ("n", "d"):
        return checks.number(name, value, strict=True)
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return checks.whole_number(name, value, 2)
