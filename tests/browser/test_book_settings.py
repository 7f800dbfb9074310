"""The book offers only some settings. They must include each one that the text asks the reader to try.

This uses the runs of the lessons that `make site` keeps.
"""

import re

import pytest

from ngramlab.classroom.handout import lessons
from ngramlab.classroom.slides.wording import without_wording
from ngramlab.views.display.book import unpacked
from ngramlab.views.display.stored import BOOK
from tests.browser.pages import as_run

pytestmark = pytest.mark.slow

VERBS = "try|type|add|set|slide|change|choose|raise|lower|put|switch|compare|press|give|move|pick"
# From a verb that opens a sentence, to the end of the sentence or to the clause that says what happens.
REQUEST = re.compile(
    rf"(?im)(?:^-? *|[.?:] +)(?:now |then )?(?:{VERBS})\b(.*?)"
    rf"(?=(?<!mr)[.:?](?:\s|$)|, which|, and (?!then|a |{VERBS}))",
    re.DOTALL,
)
# A word in italics, or a figure. "The 12" of "change the 12 to 1,200" is what is there already.
VALUE = re.compile(r"(?<!\*)\*([^*]+)\*(?!\*)|(?<!the )(?<![\w.,/-])(\d+(?:[.,]\d+)*)(?![\w/])")


def asked_for(prose):
    prose = re.sub(r"\$[^$]*\$|\*\*.*?\*\*|`.*?`|lesson \d+", "it", without_wording(prose))
    prose = re.sub(r"Change \*.*?\* to", "Change it to", prose)
    requests = REQUEST.findall(prose.partition("## Exercises")[0])
    return [words or figure for each in requests for words, figure in VALUE.findall(each)]


def offered_by(cell):
    pages = [o.data[BOOK] for o in cell.get("outputs", []) if BOOK in o.get("data", {})]
    controls = [control for page in pages for control in unpacked(page)["controls"]]
    return [name for control in controls for name in (control["label"], *control["names"])]


def test_requests_are_found_in_prose():
    prose = (
        "- Set the pattern to (0, 1, 4), and you get 7.\n- Now type *in new york*. It has *many*.\n"
        "Change the 12 to 1,200, and then to 0.5."
    )
    assert asked_for(prose) == ["0", "1", "4", "in new york", "1,200", "0.5"]


@pytest.mark.parametrize("lesson", lessons(), ids=lambda path: path.stem)
def test_every_setting_that_the_text_asks_for_is_offered(lesson):
    cells = as_run(lesson).cells
    missing = []
    for i, cell in enumerate(cells):
        names = [name for near in cells[max(i - 1, 0) : i + 2] for name in offered_by(near)]
        if cell.cell_type == "markdown" and names:
            for value in asked_for(cell.source):
                whole = re.compile(rf"(?i)(?<![\w.,]){re.escape(value)}(?!\w|[.,]\d)")
                if not any(map(whole.search, names)):
                    missing.append((i, value))
    assert not missing


def test_both_challenges_of_lesson_06_can_be_won():
    cell = next(cell for cell in as_run(lessons()[6]).cells if "hand_explorer" in cell.source)
    drawn = str([unpacked(o.data[BOOK])["pool"] for o in cell.outputs if BOOK in o.get("data", {})])
    assert set(re.findall(r"(In|Out of) domain, you have [\d,.]+: you have beaten", drawn)) == {
        "In",
        "Out of",
    }
