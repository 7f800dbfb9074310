"""Charts, widgets and exercise checks.

Importing this package sets Altair's theme and renderer, so that your own charts work offline too.
"""

from ngramlab.views.chart import Chart, panels
from ngramlab.views.charts import bars, heatmap, lines
from ngramlab.views.exercises import Case, Checker
from ngramlab.views.explorer import Explorer, again, choice, slider, text_box
from ngramlab.views.factors import factor_map, linked_factors
from ngramlab.views.leaderboard import leaderboard_chart
from ngramlab.views.playground import Playground
from ngramlab.views.render import enable
from ngramlab.views.surprise import coloured
from ngramlab.views.tables import about, table
from ngramlab.views.words import next_words

enable()

__all__ = [
    "Case",
    "Chart",
    "Checker",
    "Explorer",
    "Playground",
    "about",
    "again",
    "bars",
    "choice",
    "coloured",
    "factor_map",
    "heatmap",
    "leaderboard_chart",
    "lines",
    "linked_factors",
    "next_words",
    "panels",
    "slider",
    "table",
    "text_box",
]
