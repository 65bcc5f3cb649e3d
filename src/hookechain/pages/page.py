"""Fill a template, to make a page that needs no other file and no network."""

import base64
import io
import re
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
import pandas as pd
import yaml
from PIL import Image

from hookechain.pages.provenance import provenance
from hookechain.store.spec import Settings

TEMPLATES = Path(__file__).parent / "templates"


def _cell(value: Any) -> str:
    if not isinstance(value, float):
        return str(value)
    if pd.isna(value):
        return ""
    return f"{value:.0f}" if value.is_integer() and abs(value) < 1e6 else f"{value:.4g}"


def _unbroken(text: str) -> str:
    """A true minus sign, so that no line breaks inside 1e-10."""
    return re.sub(r"(?<=\de)-|(?<= )-(?=\d)", "−", text)


def _with_palette(picture: Image.Image) -> Image.Image:
    """It takes a third of the space."""
    picture = picture.convert("RGB").quantize(method=Image.Quantize.FASTOCTREE)
    colours = np.reshape(picture.getpalette() or [], (-1, 3))
    colours[colours.sum(axis=1).argmax()] = 255  # the paper, which the palette has averaged
    picture.putpalette(colours.ravel().tolist())
    return picture


def _png(picture: Image.Image) -> bytes:
    _with_palette(picture).save(stream := io.BytesIO(), "png")
    return stream.getvalue()


def _inline(png: bytes) -> str:
    return f"data:image/png;base64,{base64.b64encode(png).decode()}"


def _image(path: Path) -> str:
    data = path.read_bytes()
    return _inline(_png(Image.open(path)) if len(data) > 100_000 else data)


def tiles_of(overview: Path) -> list[bytes]:
    """Each of its panels as a PNG of its own, so that a narrow screen can stack them."""
    picture = Image.open(overview)
    count, width, height = map(int, picture.info["Tiles"].split())
    places = (divmod(index, picture.width // width) for index in range(count))
    boxes = ((x * width, y * height, (x + 1) * width, (y + 1) * height) for y, x in places)
    return [_png(picture.crop(box)) for box in boxes]


def render(template: Path, settings: Settings, **values: Any) -> str:
    """The template may use those in its own folder, and those that all pages share."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader([template.parent, TEMPLATES]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    environment.filters.update(cell=_cell, image=_image, unbroken=_unbroken)
    environment.filters.update(tiles=tiles_of, inline=_inline)
    return environment.get_template(template.name).render(
        provenance=provenance(),
        config=yaml.safe_dump(settings, default_flow_style=None, allow_unicode=True),
        **values,
    )
