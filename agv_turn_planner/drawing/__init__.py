"""Pictures of a roadmap, with routes and findings. Importing this loads matplotlib."""

import os
import warnings
from collections.abc import Sequence
from pathlib import Path

import matplotlib.style

from ..checks import Finding
from ..errors import SettingError
from ..roadmap import Roadmap
from ..route import Route
from ..traffic import Traffic
from .label_placement import LabelPlacer
from .lanes import draw_lanes
from .overlays import draw_closures, draw_findings, draw_routes
from .page import Page
from .vertices import draw_vertices

__all__ = ['draw']

# SVG keeps its text as text, so ids can be searched for. The salt makes the file repeatable.
_STYLE = {'svg.fonttype': 'none', 'svg.hashsalt': 'agv_turn_planner'}


def draw(
    roadmap: Roadmap,
    path: str | os.PathLike[str],
    *,
    routes: Sequence[tuple[str, Route]] = (),
    findings: Sequence[Finding] = (),
    traffic: Traffic | None = None,
    title: str | None = None,
) -> None:
    """Save a picture as PNG or SVG, by the path's extension.

    `routes` are (label, route) pairs. The first is drawn boldly with its pivots, and the others
    for comparison. The edges that `traffic` closes are marked. Raises SettingError for another
    extension, UnknownEdgeError for an unknown closed edge, and OSError if it cannot write.
    """
    path = Path(os.path.expanduser(path))  # noqa: PTH111, as Path's raises on '~site.png'
    file_format = path.suffix.lower().removeprefix('.')
    if file_format not in ('png', 'svg'):
        raise SettingError(f'{path}: the name of a picture must end in .png or .svg')
    with matplotlib.style.context(['default', _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings('ignore', 'Glyph|Matplotlib currently')  # the viewer draws SVG's
        page = Page(roadmap, [route.poses(1e9)[:, :2] for _, route in routes], file_format)
        labels = LabelPlacer(page, roadmap.positions)
        # In order of importance: the first to ask for room, or for a line of the legend, gets it.
        draw_routes(page, labels, routes)
        draw_closures(page, labels, roadmap, traffic.closed if traffic else ())
        draw_findings(page, labels, roadmap, findings)
        draw_vertices(page, labels, roadmap, findings)
        draw_lanes(page, labels, roadmap)
        labels.write()
        picture = page.render(title)
    path.write_bytes(picture)
