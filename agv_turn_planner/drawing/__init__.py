"""Pictures of a roadmap, with routes and findings. Importing this loads matplotlib."""

import os
from collections.abc import Sequence

import numpy as np
import numpy.typing as npt

from ..checks import Finding
from ..common.geometry import Floats
from ..errors import SettingError
from ..floor.walls import Floor
from ..roadmap import Roadmap, Vertex
from ..route import Route
from ..traffic import Traffic
from .floor import draw_floor, draw_swept_area
from .label_placement import LabelPlacer
from .label_text import shortened, text_properties
from .lanes import draw_lanes
from .overlays import draw_closures, draw_findings, draw_holds
from .page import LONGEST_CAPTION, Page
from .picture_file import POINTS_PER_INCH, picture_file
from .routes import draw_routes, draw_track
from .speed_chart import CHART_HEIGHT, draw_speed_chart
from .style import DARK
from .vertices import draw_vertices

__all__ = ['draw', 'plot_speed']

_CHART_WIDTH = 760.0  # points


def draw(
    roadmap: Roadmap | None,
    path: str | os.PathLike[str],
    *,
    routes: Sequence[tuple[str, Route]] = (),
    findings: Sequence[Finding] = (),
    traffic: Traffic | None = None,
    title: str | None = None,
    driven: 'npt.ArrayLike | None' = None,
    floor: Floor | None = None,
) -> None:
    """Save a picture as PNG or SVG, by the path's extension.

    `routes` are (label, route) pairs. The first is drawn boldly with its pivots, and the others
    for comparison. The edges that `traffic` closes are marked. `driven` is what an AGV did, in rows
    like those of `Route.trajectory`: it adds the track, and the chart of `plot_speed` for the first
    route. Raises SettingError for another extension, UnknownEdgeError for an unknown closed edge,
    and OSError if it cannot write. A `floor` is drawn under it all, or alone if `roadmap` is None.
    """
    track = _checked_rows(driven)
    covered = [route.polyline() for _, route in routes] + ([] if track is None else [track[:, 1:3]])
    if floor and (grid := floor.map or floor.keepout):
        covered.append(np.array([(corner.real, corner.imag) for corner in grid.bounds]))
    is_alone = roadmap is None
    roadmap = roadmap or Roadmap([Vertex('', *covered[-1][0])], [])
    with picture_file(path) as (figure, file_format):
        page = Page(figure, roadmap, covered, file_format)
        labels = LabelPlacer(page, roadmap.positions)
        # In order of importance: the first to ask for room, or for a line of the legend, gets it.
        draw_routes(page, labels, routes)
        if track is not None:
            draw_track(page, labels, track[:, 1:3])
        draw_closures(page, labels, roadmap, traffic.closed if traffic else ())
        draw_findings(page, labels, roadmap, findings)
        draw_holds(page, labels, roadmap)
        if not is_alone:
            draw_vertices(page, labels, roadmap, findings)
            draw_lanes(page, labels, roadmap)
        if routes:
            draw_swept_area(page, routes[0][1])
        if floor:
            draw_floor(page, floor)
        labels.write()
        depth = page.add_captions(title)
        if routes and track is not None:
            route, scale = routes[0][1], page.text_scale
            draw_speed_chart(figure, route, track, file_format, top=-depth, scale=scale)


def plot_speed(
    route: Route,
    path: str | os.PathLike[str],
    *,
    driven: 'npt.ArrayLike | None' = None,
    title: str | None = None,
) -> None:
    """Save a chart of the route's speed and rate of turn over time, as PNG or SVG.

    `driven` is what an AGV did, in rows like those of `Route.trajectory`, and is drawn beside the
    plan. Raises SettingError for another extension, and OSError if it cannot write.
    """
    track = _checked_rows(driven)
    with picture_file(path) as (figure, file_format):
        figure.set_size_inches(_CHART_WIDTH / POINTS_PER_INCH, CHART_HEIGHT / POINTS_PER_INCH)
        draw_speed_chart(figure, route, track, file_format, top=CHART_HEIGHT)
        if title:
            properties = text_properties(shortened(title, LONGEST_CAPTION), 14, file_format)
            figure.text(0, 1.02, '').set(color=DARK, **properties)


def _checked_rows(driven: 'npt.ArrayLike | None') -> 'Floats | None':
    if driven is None:
        return None
    try:
        rows = np.array(driven, dtype=float)
    except (TypeError, ValueError):
        rows = np.zeros(0)
    if rows.ndim != 2 or rows.shape[1] < 6 or not len(rows) or not np.isfinite(rows[:, :6]).all():
        raise SettingError(
            'driven must be one or more rows of six finite numbers: time, x, y, yaw, speed and '
            'rate of turn'
        )
    return rows
