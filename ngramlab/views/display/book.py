"""An explorer for a page with no kernel: every setting of its controls is drawn beforehand."""

import base64
import gzip
import json
import math
import re
from collections.abc import Callable, Mapping, Sequence
from html import escape, unescape
from itertools import pairwise, product
from typing import Any

from ngramlab.views.display.controls import Settings, settings_of
from ngramlab.views.display.frames import Frame, frame_of
from ngramlab.views.display.guess import Asker, asked
from ngramlab.views.display.render import VEGA_LITE
from ngramlab.views.display.screen import packed_vega
from ngramlab.views.display.space import space_for
from ngramlab.views.display.stored import BOOK, STORED, web_files

MAX_FRAMES = 420
_PREPARED = (
    "With no kernel, this page offers prepared examples. In the notebook you can put in anything."
)
_THINNED = "The sliders have fewer stops here than in the notebook."
_FEWEST_STOPS = 3


def explorer_html(
    controls: Mapping[str, Any],
    draw: Callable[[dict[str, Any]], Sequence[Any]],
    guess: Asker,
    is_slow: bool = False,
) -> str:
    """Return the element from which `web/book.js` builds the controls and the pictures.

    If drawing `is_slow`, each slider has only its first stop and those that the text names.
    """
    whole = [settings_of(control) for control in controls.values()]
    starts = [control.value for control in controls.values()]
    offered = list(map(_named_only, whole, starts)) if is_slow else _thinned(whole, starts)
    frames = []
    guesses = []
    for setting in product(*(settings.values.values() for settings in offered)):
        values = dict(zip(controls, setting, strict=True))
        pictures = draw(values)
        frames.append([frame_of(picture) for picture in pictures])
        guesses.append(asked(guess, values))
        if list(setting) == starts:
            opening = pictures
    notes = []
    if any(settings.prepared for settings in offered):
        notes.append(_PREPARED)
    if offered != whole:
        notes.append(_THINNED)
    described = [
        {
            "name": name,
            "kind": settings.kind,
            "label": settings.label,
            "resets": settings.resets,
            "names": list(settings.values),
            "start": list(settings.values.values()).index(start),
        }
        for name, settings, start in zip(controls, offered, starts, strict=True)
    ]
    first = asked(guess, dict(zip(controls, starts, strict=True)))
    space = space_for(opening, n_controls=len(controls), is_veiled=bool(first))
    html = frames_html(frames, described, guesses, " ".join(notes), space)
    if first:
        return html.replace("<div ", f'<div data-guess="{escape(json.dumps(first))}" ', 1)
    return html


def opening_guess(html: str) -> dict[str, Any] | None:
    """Return the guess with which the explorer in some HTML opens, if it has one."""
    found = re.search(r'<div data-guess="([^"]*)"', html)
    return json.loads(unescape(found[1])) if found else None


def unpacked(html: str) -> dict[str, Any]:
    """Return the controls, frames and guesses of the first element from `frames_html` in some HTML."""
    packed = html.partition('data-frames="')[2].partition('"')[0]
    return json.loads(gzip.decompress(base64.b64decode(packed)))


def output_html(output: Mapping[str, Any]) -> str | None:
    """Return a chart or an explorer that was run for the book as an element for `page_script`.

    An explorer's stored copies give an empty string, and any other output gives None.
    """
    data = output.get("data", {})
    if STORED.items() <= output.get("metadata", {}).items():
        return ""
    if BOOK in data:
        return data[BOOK]
    return _pictures_html([data[VEGA_LITE]]) if VEGA_LITE in data else None


def page_script() -> str:
    """Return the script that draws those elements, in the book and in a deck of slides alike."""
    ours = web_files("screen.js", "guess.js", "narrow.js", "no_pointer.js", "book.js")
    scripts = gzip.decompress(packed_vega()).decode(), ours
    # Each is wrapped in a function, so that its names do not meet another's.
    return "".join(f"(() => {{\n{script}\n}})();\n" for script in scripts)


def still_html(pictures: Sequence[Any]) -> str:
    """Return the pictures of an explorer whose controls cannot work without a kernel."""
    note = '<p class="ngramlab-note">These controls work in the notebook only.</p>'
    return note + _pictures_html(pictures)


def _pictures_html(pictures: Sequence[Any]) -> str:
    return frames_html([list(map(frame_of, pictures))], space=space_for(pictures))


def _thinned(whole: Sequence[Settings], starts: Sequence[Any]) -> list[Settings]:
    """Return the settings with stops taken off the longest sliders, until there are few enough."""
    sizes = [len(settings.values) for settings in whole]
    fewest = {
        i: max(len(_needed_stops(settings, starts[i])), _FEWEST_STOPS)
        for i, settings in enumerate(whole)
        if settings.kind == "slider"
    }
    while math.prod(sizes) > MAX_FRAMES:
        with_spare_stops = [i for i in fewest if sizes[i] > fewest[i]]
        if not with_spare_stops:
            break
        sizes[max(with_spare_stops, key=sizes.__getitem__)] -= 1
    return list(map(_with_stops, whole, sizes, starts))


def _needed_stops(settings: Settings, start: Any) -> set[int]:
    """Return the numbers of the stops that must stay: both ends, the start, and those that the text names."""
    values = list(settings.values.values())
    named = {i for i, value in enumerate(values) if value in (start, *settings.named_stops)}
    return {0, len(values) - 1} | named


def _with_stops(settings: Settings, size: int, start: Any) -> Settings:
    """Return `size` settings: those that must stay, and others in the widest gaps between them."""
    stops = list(settings.values.items())
    kept = _needed_stops(settings, start)
    while len(kept) < size:
        low, high = max(pairwise(sorted(kept)), key=lambda gap: gap[1] - gap[0])
        kept.add((low + high) // 2)
    return settings._replace(values=dict(stops[i] for i in sorted(kept)))


def _named_only(settings: Settings, start: Any) -> Settings:
    if settings.kind != "slider":
        return settings
    wanted = (start, *settings.named_stops)
    return settings._replace(values={k: v for k, v in settings.values.items() if v in wanted})


def frames_html(
    frames: Sequence[Sequence[Frame]],
    controls: Sequence[dict[str, Any]] = (),
    guesses: Sequence[dict[str, Any] | None] = (None,),
    note: str = "",
    space: str = "",
) -> str:
    """Return an element that holds the pictures and the guess for each setting.

    `space` is what stands in it until the page has drawn them.
    """
    pool: dict[str, int] = {}

    def pooled(part: Any) -> int:
        """Return the number of a part. Each distinct part is stored once."""
        return pool.setdefault(json.dumps(part), len(pool))

    content = {
        "controls": controls,
        "frames": [
            [{key: pooled(part) for key, part in frame.items()} for frame in pictures]
            for pictures in frames
        ],
        "guesses": [pooled(guess) for guess in guesses],
        "pool": [json.loads(part) for part in pool],
        "note": note,
    }
    packed = base64.b64encode(gzip.compress(json.dumps(content).encode(), mtime=0)).decode()
    fallback = escape(" ".join(frame.get("description", "") for frame in frames[0]))
    fallback = f"<noscript>This picture needs JavaScript. {fallback}</noscript>"
    return f'<div data-frames="{packed}">{fallback}{space}</div>'
