"""Saves the pictures of the manual."""

import io
from pathlib import Path

from PIL import Image

DOCS = Path(__file__).parents[1] / "docs"


def save_picture(page, name):
    """Saves what the browser shows as docs/images/NAME.png. A palette of 256 colours keeps the file small."""
    page.mouse.move(0, 0)
    page.wait_for_load_state("networkidle")
    picture = Image.open(io.BytesIO(page.screenshot(animations="disabled"))).convert("RGB")
    picture = picture.quantize(256, method=Image.Quantize.MAXCOVERAGE)
    picture.save(DOCS / "images" / f"{name}.png", optimize=True)
