"""Draws the vertices and stations, with their names, headings and pivot rules."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..checks import Finding
from ..checks.complex_points import as_rows
from ..checks.lane_geometry import poses_along
from ..roadmap import Pivot, Roadmap
from .label_placement import MARKED, Label, LabelPlacer
from .page import Page
from .style import DARK, GREY
from .symbols import draw_arrowheads, turn_arrow

_RULE, _STATION, _YAW = '#9673d3', '#0f766e', '#15803d'
_RULE_MARKS: dict[Pivot, tuple[str, dict[str, Any], float]] = {
    Pivot.NONE: ('no pivot', {'marker': 's', 'mfc': 'none', 'mew': 1.0}, 8),
    Pivot.CW: ('pivot right (cw) only', {'marker': turn_arrow(4.0, -4.9), 'mew': 0}, 18),
    Pivot.CCW: ('pivot left (ccw) only', {'marker': turn_arrow(-0.9, 4.9), 'mew': 0}, 18),
}
_END_RULE_INSET = 15.0  # points from the vertex
_YAW_ARROW = 16.0  # points


def draw_vertices(
    page: Page, labels: LabelPlacer, roadmap: Roadmap, findings: Sequence[Finding]
) -> None:
    """Draw every vertex, and ask for the most useful names first."""
    size = 4.2 * page.mark_scale
    page.marks(roadmap.positions, marker='o', ms=size, mew=0, color=GREY, zorder=4)
    if page.mark_scale > 0.5:  # on a crowded page, a name has to cover some
        labels.avoid_marks(roadmap.positions, size / 2)
    _draw_stations(page, labels, roadmap)
    _draw_yaws(page, labels, roadmap)
    _draw_rules(page, labels, roadmap)

    found = {vertex for finding in findings for vertex in finding.vertices}
    # The shuffle spreads the names over the page when only some of them fit.
    shuffled = np.random.default_rng(0).permutation(roadmap.vertex_count).tolist()
    ids = roadmap.ids
    for vertex in sorted(shuffled, key=lambda v: (ids[v] not in found, _is_numbered(ids[v]))):
        colour, gap = (DARK, 8.0) if ids[vertex] in found else (GREY, 4.0)
        labels.add(Label(ids[vertex], roadmap.position(vertex), colour, page.name_size, gap))


def _is_numbered(name: str) -> bool:
    return any(map(str.isdigit, name))


def _draw_stations(page: Page, labels: LabelPlacer, roadmap: Roadmap) -> None:
    names = [
        Label(name, roadmap.position(roadmap.index[vertex]), _STATION, page.name_size)
        for name, vertices in roadmap.stations.items()
        for vertex in vertices
    ]
    if names:
        positions = [name.position for name in names]
        marks = page.marks(positions, marker='D', ms=5.5, color=_STATION, zorder=5)
        page.add_to_legend('station', marks)
    for name in names:
        labels.add(name)


def _draw_yaws(page: Page, labels: LabelPlacer, roadmap: Roadmap) -> None:
    """An arrow from the vertex shows where the AGV's front points when it ends a trip there."""
    if not roadmap.yaws:
        return
    yaws, size = np.array(list(roadmap.yaws.values())), _YAW_ARROW * math.sqrt(page.mark_scale)
    tails = roadmap.positions[list(roadmap.yaws)]
    tips = tails + as_rows(np.exp(1j * yaws)) * size / page.scale
    shafts = np.stack([tails, tips, np.full_like(tips, np.nan)], axis=1).reshape(-1, 2)
    line = page.line(shafts, color=_YAW, lw=size / 11, zorder=10.5)
    draw_arrowheads(page, tips, yaws, size / 2, _YAW, 10.5)
    page.add_to_legend('heading at this place', line, linewidth=1.4, marker='>', markersize=4.5)
    labels.avoid_marks(tips, size / 5)
    labels.avoid_line(line, cost=MARKED)


def _draw_rules(page: Page, labels: LabelPlacer, roadmap: Roadmap) -> None:
    """A vertex's rule is drawn on it; the rule at one end of an edge is smaller, on the edge."""
    ruled = np.flatnonzero((roadmap.start_pivots & roadmap.end_pivots) != Pivot.ANY)
    inset = _END_RULE_INSET / np.maximum(roadmap.lengths[ruled] * page.scale, 3 * _END_RULE_INSET)
    starts, ends = (poses_along(roadmap, ruled, share)[:, :2] for share in (inset, 1 - inset))
    for rule, (meaning, style, size) in _RULE_MARKS.items():
        at_ends = np.vstack(
            [starts[roadmap.start_pivots[ruled] == rule], ends[roadmap.end_pivots[ruled] == rule]]
        )
        for positions, share, label in (
            (roadmap.positions[roadmap.pivots == rule], 1.0, meaning),
            (at_ends, 0.6, f'{meaning} at this end'),
        ):
            if len(positions):
                shown = share * size * math.sqrt(page.mark_scale)
                marks = page.marks(positions, color=_RULE, ms=shown, zorder=12, **style)
                page.add_to_legend(label, marks, markersize=share * size)
                labels.avoid_marks(positions, 0.4 * shown)
