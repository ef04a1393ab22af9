"""Run the packaged examples and keep their overlays in `images/`: `make docs`, or name some of the examples."""

import sys
import tempfile
from pathlib import Path

from PIL import Image

import terrabound as tb
from terrabound.cases.examples import examples

IMAGES = Path(__file__).resolve().parent / "images"
WIDTH = 900  # pixels
WIDE = {"road-cut": 1400}  # it heads the README


def keep(overlay: Path, name: str) -> None:
    """Save a picture at the width of a page, with a palette that keeps the file small."""
    with Image.open(overlay) as picture:
        small = picture.convert("RGB")
    small.thumbnail((WIDE.get(name, WIDTH), small.height), Image.Resampling.LANCZOS)
    small.quantize(256, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE).save(IMAGES / f"{name}.png", optimize=True)


def draw(name: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        tb.run(tb.load(examples()[name]), folder)
        keep(Path(folder) / "overlay.png", name)


if __name__ == "__main__":
    for example in sys.argv[1:] or examples():
        print(example, flush=True)
        draw(example)
