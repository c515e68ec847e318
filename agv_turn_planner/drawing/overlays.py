"""Draws routes, closures and findings over the roadmap."""

from collections.abc import Iterable, Sequence
from itertools import cycle

import numpy as np

from ..checks import Finding
from ..checks.lane_geometry import poses_along
from ..common.geometry import Floats
from ..common.phrases import counted, describe_turn
from ..roadmap import Roadmap
from ..route import Route
from .label_placement import MARKED, Label, LabelPlacer
from .page import DARK, Page
from .symbols import draw_arrowheads, turn_arrow

_ROUTE, _PIVOT = '#2373e6', '#0b2f6b'
_CLOSED = '#b42318'
_CLOSED_AT = 0.3  # of the way along, which tells the two edges of a two-way lane apart
_COMPARISONS = ('#e8710a', '#188038', '#b0298f')
_FINDING_MARKS = (
    ('#d92d20', 'o'),
    ('#c11574', 'D'),
    ('#e8710a', '^'),
    ('#854a0e', 'v'),
    ('#0e9384', 'p'),
    ('#4d7c0f', 'h'),
)
_PIVOT_RADIUS = 17.0  # points
_LEAST_ARROWED = 24.0  # points; a shorter drive has no room for an arrow


def draw_routes(page: Page, labels: LabelPlacer, routes: Sequence[tuple[str, Route]]) -> None:
    """Draw the first route boldly, and the others dashed over it, so shared stretches show."""
    if not routes:
        return
    (label, route), *comparisons = routes
    scale = page.text_scale
    points = _points(route)
    line = page.line(points, color=_ROUTE, lw=5.5 * scale, zorder=7)
    labels.avoid_line(line, cost=MARKED)
    page.add_to_legend(_summary(label, route), line)
    page.marks(points, marker='o', ms=3.6 * page.mark_scale, mew=0, color=_PIVOT, zorder=7)
    _draw_directions(page, points)
    _draw_ends(page, labels, route)
    _draw_pivots(page, labels, route)

    for (label, other), colour in zip(comparisons, cycle(_COMPARISONS)):
        line = page.line(_points(other), color=colour, lw=2.2 * scale, zorder=8)
        labels.avoid_line(line, cost=MARKED)
        line.set_dashes((2.6, 1.4))
        dot = {'marker': 'o', 'ms': 6.5 * scale, 'mfc': 'white', 'mew': 1.6 * scale}
        page.marks([(at.x, at.y) for at in other.pivots], color=colour, zorder=9, **dot)
        page.add_to_legend(_summary(label, other), line, **{**dot, 'ms': 6.5})


def draw_closures(page: Page, labels: LabelPlacer, roadmap: Roadmap, closed: Iterable[str]) -> None:
    """Draw each closed edge in red, with a cross near the end at which the AGV would enter."""
    edges = np.unique([edge for name in closed for edge in roadmap.find_edges(name)])
    if not len(edges):
        return
    crosses = poses_along(roadmap, edges, _CLOSED_AT)[:, :2]
    page.edges(edges, color=_CLOSED, alpha=0.45, lw=2.6 * page.mark_scale, zorder=6)
    size = 11 * page.text_scale
    marks = page.marks(crosses, marker='X', ms=size, color=_CLOSED, mec='white', zorder=12)
    label = f'{counted(len(edges), "closed edge")} (the cross is at the way in)'
    page.add_to_legend(label, marks, markersize=11)
    labels.avoid_marks(crosses, size / 2)


def draw_findings(
    page: Page, labels: LabelPlacer, roadmap: Roadmap, findings: Sequence[Finding]
) -> None:
    """Mark each finding's places in a colour and shape of its own."""
    styles = cycle(_FINDING_MARKS)
    for finding in findings:
        headline = finding.message.partition(':')[0]
        if not finding.positions:
            page.add_to_legend(headline, marker='$!$', color=_FINDING_MARKS[0][0], markersize=9)
            continue
        colour, marker = next(styles)
        edges = np.array(finding.edges, np.intp)
        page.edges(edges, color=colour, alpha=0.25, lw=6 * page.mark_scale, zorder=1.5)
        # A few marks must stand out on a large page, and many must not bury it.
        size = max(21 * page.mark_scale, 15.0 if len(finding.positions) <= 100 else 0.0)
        marks = page.marks(
            finding.positions, marker=marker, ms=size, color=colour, mfc='none', zorder=13
        )
        marks.set_markeredgewidth(max(0.6, min(1.6, size / 9)))
        page.add_to_legend(headline, marks, markersize=10, markeredgewidth=1.4)
        labels.avoid_marks(finding.positions, 0.4 * size, cost=3.0)


def _points(route: Route) -> Floats:
    return np.array([(point.x, point.y) for point in route.waypoints])


def _summary(label: str, route: Route) -> str:
    pivots = counted(len(route.pivots), 'pivot')
    return f'{label}: {route.travel_time:.1f} s ({route.length:.1f} m, {pivots})'


def _draw_directions(page: Page, points: Floats) -> None:
    steps = np.diff(points, axis=0)
    lengths = np.hypot(*steps.T) * page.scale
    spacing = _LEAST_ARROWED * page.text_scale
    arrowed = np.diff(np.cumsum(lengths) // spacing, prepend=0) > 0
    headings = np.arctan2(steps[:, 1], steps[:, 0])
    middles = points[:-1] + steps / 2
    draw_arrowheads(page, middles[arrowed], headings[arrowed], 5.5 * page.text_scale, 'white', 9)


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
