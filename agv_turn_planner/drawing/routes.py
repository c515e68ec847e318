"""Draws routes, and the track that an AGV drove, over the roadmap."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import cycle

import numpy as np

from ..common.geometry import Floats
from ..common.phrases import counted, describe_turn
from ..motion.shapes import Line
from ..route import Route
from .label_placement import MARKED, Label, LabelPlacer
from .page import BREAK, Page
from .style import DARK, DRIVEN, ROUTE
from .symbols import draw_arrowheads, turn_arrow

_PIVOT, _BACKWARD = '#0b2f6b', '#4c1d95'
_COMPARISONS = ('#e8710a', '#188038', '#b0298f')
_ARROW_AT = 0.42  # of the way along, so that those of the way there and back lie apart
_PIVOT_RADIUS = 17.0  # points
_LEAST_ARROWED = 24.0  # points; a shorter drive has no room for an arrow


def draw_routes(page: Page, labels: LabelPlacer, routes: Sequence[tuple[str, Route]]) -> None:
    """Draw the first route boldly, and the others dashed over it, so shared stretches show."""
    if not routes:
        return
    (label, route), *comparisons = routes
    scale = page.text_scale
    line = page.line(route.polyline(page.tolerance), color=ROUTE, lw=5.5 * scale, zorder=7)
    labels.avoid_line(line, cost=MARKED)
    page.add_to_legend(_summary(label, route), line)
    _draw_backward_runs(page, route)
    points = [(point.x, point.y) for point in route.waypoints]
    page.marks(points, marker='o', ms=3.6 * page.mark_scale, mew=0, color=_PIVOT, zorder=7)
    _draw_directions(page, route)
    _draw_ends(page, labels, route)
    _draw_pivots(page, labels, route)

    for (label, other), colour in zip(comparisons, cycle(_COMPARISONS)):
        line = page.line(other.polyline(page.tolerance), color=colour, lw=2.2 * scale, zorder=8)
        labels.avoid_line(line, cost=MARKED)
        line.set_dashes((2.6, 1.4))
        dot = {'marker': 'o', 'ms': 6.5 * scale, 'mfc': 'white', 'mew': 1.6 * scale}
        page.marks([(at.x, at.y) for at in other.pivots], color=colour, zorder=9, **dot)
        page.add_to_legend(_summary(label, other), line, **{**dot, 'ms': 6.5})


def draw_track(page: Page, labels: LabelPlacer, points: Floats) -> None:
    """Draw a thin line through the positions that an AGV reported."""
    line = page.line(points, color=DRIVEN, lw=1.3 * page.text_scale, zorder=8.5)
    page.add_to_legend('the track that was driven', line, linewidth=1.3)
    labels.avoid_line(line, cost=MARKED)


def _draw_backward_runs(page: Page, route: Route) -> None:
    """These are narrower, so that a lane that is driven in and backed out of shows both."""
    parts: list[Floats] = []
    for run in (run for run in route.runs if run.backward):
        span = slice(run.first + 1, run.last + 1)
        start = route.waypoints[run.first]
        rest = replace(route, waypoints=route.waypoints[span], segments=route.segments[span])
        parts += [np.array([[start.x, start.y]]), rest.polyline(page.tolerance), BREAK]
    if parts:
        line = page.line(np.vstack(parts), color=_BACKWARD, lw=3.4 * page.text_scale, zorder=7)
        page.add_to_legend('the route backs up', line, linewidth=3.4)


def _summary(label: str, route: Route) -> str:
    pivots = counted(len(route.pivots), 'pivot')
    return f'{label}: {route.travel_time:.1f} s ({route.length:.1f} m, {pivots})'


def _draw_directions(page: Page, route: Route) -> None:
    """Put an arrow on each drive, or on every few when they are short."""
    lengths = np.array([segment.length for segment in route.segments]) * page.scale
    spacing = _LEAST_ARROWED * page.text_scale
    arrowed = np.flatnonzero(np.diff(np.cumsum(lengths) // spacing, prepend=0) > 0)
    poses = np.reshape([_pose_along(route, index) for index in arrowed.tolist()], (-1, 3))
    draw_arrowheads(page, poses[:, :2], poses[:, 2], 5.5 * page.text_scale, 'white', 9)


def _pose_along(route: Route, index: int) -> tuple[float, float, float]:
    segment, (begin, end) = route.segments[index], route.waypoints[index - 1 : index + 1]
    if segment.curve:
        return segment.curve.pose(segment.offset + _ARROW_AT * segment.length)
    line = Line((begin.x, begin.y), (end.x, end.y))
    return line.pose(_ARROW_AT * line.length)


def _draw_ends(page: Page, labels: LabelPlacer, route: Route) -> None:
    scale = page.text_scale
    for role, point, marker, size in (
        ('start', route.waypoints[0], 'o', 12),
        ('goal', route.waypoints[-1], '*', 20),
    ):
        position = point.x, point.y
        page.marks(position, marker=marker, ms=size * scale, color=DARK, mec='white', zorder=11)
        labels.avoid_marks(position, 6 * scale)
        labels.add(Label(role, position, DARK, 11 * scale, gap=9 * scale, kind='route'))


def _draw_pivots(page: Page, labels: LabelPlacer, route: Route) -> None:
    """Each arrow sweeps as the AGV's nose does: from the heading in to the heading out."""
    scale = page.text_scale
    for pivot in route.pivots:
        position = pivot.x, pivot.y
        arrow = turn_arrow(pivot.heading - pivot.turn, pivot.turn)
        size = 2 * 1.33 * _PIVOT_RADIUS * scale
        page.marks(position, marker=arrow, ms=size, color=_PIVOT, mec='white', mew=0.4, zorder=10)
        page.marks(
            position, marker='o', ms=9 * scale, color=_PIVOT, mfc='white', mew=2 * scale, zorder=10
        )
        labels.avoid_marks(position, 5 * scale)
        outline = np.asarray(arrow.vertices)[1:] * _PIVOT_RADIUS * scale / page.scale
        labels.avoid_marks(outline + position, 0)
        text = describe_turn(pivot.turn)
        labels.add(Label(text, position, _PIVOT, 9.5 * scale, gap=9 * scale, kind='route'))
