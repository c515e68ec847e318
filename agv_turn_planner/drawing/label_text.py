"""Turns any id into text that matplotlib draws as it is."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from typing import Any

from matplotlib import font_manager
from matplotlib.font_manager import FontProperties

from ..errors import printable

_FAMILY = ['DejaVu Sans', 'sans-serif']  # matplotlib brings the first along


def shortened(text: str, most: int) -> str:
    """Cut the middle out of a long text: ids tend to differ at one end or the other."""
    text = printable(text)
    return text if len(text) <= most else f'{text[: most // 2]}…{text[1 - most // 2 :]}'


def text_properties(text: str, size: float, file_format: str) -> dict[str, Any]:
    """Return the properties of a matplotlib Text that shows this text, at a size in points.

    In a PNG, a character that no installed font has is spelt out: empty boxes all look alike.
    """
    font = FontProperties(family=_FAMILY, size=size)
    usual = _characters(font_manager.findfont(font))
    wanted = set(text) - {'\n'}
    if file_format == 'png' and not wanted <= usual:
        if file := next((file for file in _font_files() if wanted <= _characters(file)), None):
            font.set_file(file)
        else:
            text = text.translate({ord(char): ascii(char)[1:-1] for char in wanted - usual})
    return {'text': text.replace('$', r'\$'), 'fontproperties': font}  # or $x$ is a formula


def _font_files() -> Iterator[str]:
    for font in font_manager.fontManager.ttflist:
        # Last Resort has every character, and draws each as a box.
        if font.style == 'normal' and font.weight == 400 and 'Last Resort' not in font.name:
            yield font.fname


@cache
def _characters(file: str) -> frozenset[str]:
    with suppress(OSError, RuntimeError):  # matplotlib's list of fonts may be out of date
        return frozenset(map(chr, font_manager.get_font(file).get_charmap()))
    return frozenset()
