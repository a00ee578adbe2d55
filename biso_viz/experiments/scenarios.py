"""The gallery: runs that each teach one lesson. Tests check every lesson on several seeds."""

from dataclasses import dataclass, replace

from biso_viz.experiments.recipe import Recipe


@dataclass(frozen=True)
class Scenario:
    """A recipe, and what to learn from it."""

    key: str
    title: str
    lesson: str
    recipe: Recipe


_SCENARIOS = (
    Scenario(
        "terraces",
        "The whole method",
        "These experts differ on only a few questions, which the tree has to find.",
        Recipe(),
    ),
    Scenario(
        "row-sums",
        "Row sums suffice",
        "These experts differ a little on every question, so there is no better place to look: "
        "the tree does about as well as adding up each row.",
        Recipe.of_family("smooth"),
    ),
    Scenario(
        "cusum",
        "CUSUM finds the place",
        "These experts differ only at one cliff. Row sums drown it in the noise of all the other "
        "questions; the CUSUM finds it, and the loss falls by more than half.",
        Recipe.of_family("cliff"),
    ),
    Scenario(
        "pca",
        "PCA finds the weights",
        "The mean climbs sixteen equal steps, and the experts differ on just one. The CUSUM cannot "
        "tell which; PCA can. Try the method no-pca in Settings.",
        Recipe.of_family("stairs"),
    ),
    Scenario(
        "memory",
        "Memory drops spurious blocks",
        "Deep in the tree, a group differs on one of eight steps. Its sorted neighbours show which, "
        "and the rest are dropped. Jump to “Ask the neighbours”, or try the method oblivious.",
        Recipe(n=32, d=512, zeta=0.03),
    ),
    Scenario(
        "noisy",
        "Too noisy to split",
        "The default demo with far more noise. The experts still differ, but no test can show it, "
        "and the tree says so by keeping them in one group.",
        Recipe(zeta=1.0),
    ),
    Scenario(
        "paper",
        "The paper's constants",
        "The paper's margins are made for proofs. They need fresh samples for every test and very "
        "little noise: raise ζ to 0.1 and nothing splits.",
        Recipe(n=16, d=256, zeta=0.01, preset="paper", rounds=2),
    ),
    Scenario(
        "missing",
        "Half the answers missing",
        "Each expert skipped a random half of the questions, so a mean score mostly says which were "
        "skipped. The tree compares experts question by question, and still sorts them.",
        Recipe(missing=0.5),
    ),
    Scenario(
        "lower-bound",
        "A lower-bound instance",
        "Built so that nobody can sort it: inside each group, the differences are hidden below the "
        "noise. The tree finds the groups, and within them does no better than chance.",
        Recipe.of_family("prior-groups"),
    ),
)
SCENARIOS = {scenario.key: scenario for scenario in _SCENARIOS}


def scenario_of(recipe: Recipe) -> Scenario | None:
    """The scenario that `recipe` is, on any seed."""
    same = (each for each in _SCENARIOS if replace(each.recipe, seed=recipe.seed) == recipe)
    return next(same, None)
