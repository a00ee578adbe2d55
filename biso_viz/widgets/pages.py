"""The dashboard's menu. The first page is the one that opens by default."""

from biso_viz.widgets.page import Page

PAGES = (
    Page("player", "Player", "biso_viz.widgets.player_page:page"),
    Page("compare", "Compare", "biso_viz.widgets.compare:page"),
    Page("model", "Model", "biso_viz.widgets.model_page:page"),
    Page("rates", "Rates", "biso_viz.widgets.rates:page"),
    Page("data", "Your data", "biso_viz.widgets.your_data:page"),
    Page("course", "Course", "biso_viz.widgets.course:page"),
)
