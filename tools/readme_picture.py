"""Make the README's animation from lesson 08's own factor explorer."""

import io
from pathlib import Path

from PIL import Image

import ngramlab as ng
from ngramlab._atomic import replacing
from ngramlab.views.lessons.lesson08 import rank_maps
from ngramlab.views.render import png

TARGET = Path(__file__).resolve().parent.parent / "docs" / "factors.gif"
RANKS = (12, 1, 2, 4, 8)  # the fullest first, for viewers that show one frame


def main() -> None:
    """Draw the explorer at each rank, and join the pictures."""
    charts = rank_maps(ng.datasets.penn_treebank(), RANKS).values()
    pictures = [
        Image.open(io.BytesIO(png(chart.to_dict(), 1.25))).convert("RGB") for chart in charts
    ]
    frames = [Image.new("RGB", pictures[0].size, "white") for _ in pictures]
    for frame, picture in zip(frames, pictures, strict=True):
        frame.paste(picture)
    with replacing(TARGET) as file:
        durations = [6000] + [1800] * (len(frames) - 1)
        frames[0].save(
            file, "GIF", save_all=True, append_images=frames[1:], duration=durations, loop=0
        )


if __name__ == "__main__":
    main()
