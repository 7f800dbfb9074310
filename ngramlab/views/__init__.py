"""Charts, widgets and exercise checks.

Importing this package sets Altair's theme and renderer, so that your own charts work offline too.
"""

from ngramlab.views.chart import Chart, panels
from ngramlab.views.charts import bars, heatmap, lines
from ngramlab.views.claims import claim
from ngramlab.views.controls import again, choice, count_grid, slider, stepper, text_area, text_box
from ngramlab.views.exercises import Case, Checker
from ngramlab.views.explorer import Explorer
from ngramlab.views.factors import factor_map, linked_factors
from ngramlab.views.guess import Guess
from ngramlab.views.ladder import Ladder
from ngramlab.views.leaderboard import leaderboard_chart
from ngramlab.views.playground import Playground
from ngramlab.views.render import enable
from ngramlab.views.sketch import Sketch
from ngramlab.views.surprise import coloured
from ngramlab.views.tables import about, table
from ngramlab.views.transfer import transfer
from ngramlab.views.words import next_words

enable()

__all__ = [
    "Case",
    "Chart",
    "Checker",
    "Explorer",
    "Guess",
    "Ladder",
    "Playground",
    "Sketch",
    "about",
    "again",
    "bars",
    "choice",
    "claim",
    "coloured",
    "count_grid",
    "factor_map",
    "heatmap",
    "leaderboard_chart",
    "lines",
    "linked_factors",
    "next_words",
    "panels",
    "slider",
    "stepper",
    "table",
    "text_area",
    "text_box",
    "transfer",
]
