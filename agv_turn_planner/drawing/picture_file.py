"""Writes a figure as PNG or SVG, the same whatever the user's matplotlib settings are."""

import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO

import matplotlib.style
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from ..common.whole_file import draft_of, expand_home
from ..errors import SettingError

POINTS_PER_INCH = 72

# SVG keeps its text as text, so ids can be searched for. The salt makes the file repeatable.
_STYLE = {'svg.fonttype': 'none', 'svg.hashsalt': 'agv_turn_planner'}
_LARGE = 1200.0  # points; a figure this large gets fewer pixels to the inch


@contextmanager
def picture_file(path: str | os.PathLike[str]) -> Iterator[tuple[Figure, str]]:
    """Give an empty figure and the file's format, and save the figure once it is drawn."""
    path = expand_home(path)
    file_format = path.suffix.lower().removeprefix('.')
    if file_format not in ('png', 'svg'):
        raise SettingError(f'{path}: the name of a picture must end in .png or .svg')
    content = BytesIO()
    with matplotlib.style.context(['default', _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings('ignore', 'Glyph|Matplotlib currently')  # the viewer draws SVG's
        figure = Figure()
        FigureCanvasAgg(figure)
        yield figure, file_format
        figure.savefig(
            content,
            format=file_format,
            dpi=150 if figure.get_size_inches().max() * POINTS_PER_INCH < _LARGE else 120,
            bbox_inches='tight',
            pad_inches=0.2,
            metadata={'Date': None} if file_format == 'svg' else None,
        )
    with draft_of(path) as draft:
        draft.write_bytes(content.getvalue())
