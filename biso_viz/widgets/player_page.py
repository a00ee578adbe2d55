"""The Player page: the player, kept in step with the address bar."""

from biso_viz.sharing.parameters import LinkedStep
from biso_viz.widgets.page import Visit
from biso_viz.widgets.player import Player


def page(visit: Visit) -> Player:
    """Open the run and the step that the link names."""
    moment = LinkedStep.from_query(visit.query)
    problem, ranking = moment.recipe.run()
    player = Player(ranking, problem, step=moment.index_in(ranking), recipe=moment.recipe)
    player.truth = moment.truth

    def remember(_change: object = None) -> None:
        # A visitor's own data has no recipe, and stays out of the address.
        recipe = player.recipe
        shown = recipe and LinkedStep.shown(recipe, player.ranking, player.step, player.truth)
        visit.remember(shown.query() if shown else {})

    player.observe(remember, ["recipe", "step", "truth"])
    remember()
    return player
