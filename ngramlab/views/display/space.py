"""The space that a page with no kernel keeps for a picture, so that drawing it moves nothing."""

import json
import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from ngramlab.views.display.frames import frame_of, spec_of
from ngramlab.views.display.painter import convert

# Heights in pixels. A chart is measured, and the rest are as they usually come out.
_CONTROL = 52
_GUESS = 100
_ROW = 29
_CONTROLS_WIDTH = 180


def space_for(pictures: Sequence[Any], n_controls: int = 0, is_veiled: bool = False) -> str:
    """Return empty boxes that a page lays out as it will some controls, and their pictures or guess."""
    boxes = _box(f"height:{_GUESS}px") if is_veiled else "".join(map(_box_for, pictures))
    panel = (
        _box(f"width:{_CONTROLS_WIDTH}px;height:{_CONTROL * n_controls}px") if n_controls else ""
    )
    return f'<div class="ngramlab-explorer">{panel}<div>{boxes}</div></div>'


def _box_for(picture: Any) -> str:
    if spec := spec_of(picture):
        width, height = _size_of(json.dumps(spec))
        return _box(f"width:{width}px;aspect-ratio:{width}/{height}")
    html = frame_of(picture)["html"]
    n_rows = max(html.count("<tr"), bool(html))
    return _box(f"height:{_ROW * n_rows}px")


@lru_cache(maxsize=8)
def _size_of(spec: str) -> tuple[str, str]:
    """Return the width and the height of a chart, as Vega draws it."""
    opening_tag = convert("vegalite_to_svg", spec).partition(">")[0]
    sizes = dict(re.findall(r' (width|height)="([\d.]+)"', opening_tag))
    return sizes["width"], sizes["height"]


def _box(style: str) -> str:
    return f'<div class="ngramlab-space" style="{style}"></div>'
