"""Draws the vertices and stations, with their names and pivot rules."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..checks import Finding
from ..roadmap import Pivot, Roadmap
from .label_placement import Label, Names
from .page import FAINT_INK, INK, Sheet
from .symbols import turn_arrow

_RULE, _STATION = '#9673d3', '#0f766e'
_RULE_MARKS: dict[Pivot, tuple[str, dict[str, Any], float]] = {
    Pivot.NONE: ('no pivot', {'marker': 's', 'mfc': 'none', 'mew': 1.0}, 8),
    Pivot.CW: ('pivot right (cw) only', {'marker': turn_arrow(4.0, -4.9), 'mew': 0}, 18),
    Pivot.CCW: ('pivot left (ccw) only', {'marker': turn_arrow(-0.9, 4.9), 'mew': 0}, 18),
}
_END_RULE_INSET = 15.0  # points from the vertex


def draw_places(sheet: Sheet, names: Names, roadmap: Roadmap, findings: Sequence[Finding]) -> None:
    """Draw every vertex, and ask for the most useful names first."""
    size = 4.2 * sheet.mark_scale
    sheet.marks(roadmap.positions, marker='o', ms=size, mew=0, color=FAINT_INK, zorder=4)
    if sheet.mark_scale > 0.5:  # on a crowded page, a name has to cover some
        names.avoid_marks(roadmap.positions, size / 2)
    _draw_stations(sheet, names, roadmap)
    _draw_rules(sheet, names, roadmap)

    found = {vertex for finding in findings for vertex in finding.vertices}
    # The shuffle spreads the names over the page when only some of them fit.
    shuffled = np.random.default_rng(0).permutation(roadmap.vertex_count).tolist()
    ids = roadmap.ids
    for vertex in sorted(shuffled, key=lambda v: (ids[v] not in found, _is_numbered(ids[v]))):
        colour, gap = (INK, 8.0) if ids[vertex] in found else (FAINT_INK, 4.0)
        names.add(Label(ids[vertex], roadmap.position(vertex), colour, sheet.name_size, gap))


def _is_numbered(name: str) -> bool:
    return any(map(str.isdigit, name))


def _draw_stations(sheet: Sheet, names: Names, roadmap: Roadmap) -> None:
    labels = [
        Label(name, roadmap.position(roadmap.index[vertex]), _STATION, sheet.name_size)
        for name, vertices in roadmap.stations.items()
        for vertex in vertices
    ]
    if labels:
        positions = [label.position for label in labels]
        marks = sheet.marks(positions, marker='D', ms=5.5, color=_STATION, zorder=5)
        sheet.explain('station', marks)
    for label in labels:
        names.add(label)


def _draw_rules(sheet: Sheet, names: Names, roadmap: Roadmap) -> None:
    """A vertex's rule is drawn on it; the rule at one end of an edge is smaller, on the edge."""
    inset = np.minimum(_END_RULE_INSET / sheet.scale, roadmap.lengths / 3)
    inward = (inset * [np.cos(roadmap.headings), np.sin(roadmap.headings)]).T
    starts = roadmap.positions[roadmap.sources] + inward
    ends = roadmap.positions[roadmap.targets] - inward
    for rule, (meaning, style, size) in _RULE_MARKS.items():
        at_ends = np.vstack(
            [starts[roadmap.start_pivots == rule], ends[roadmap.end_pivots == rule]]
        )
        for positions, share, label in (
            (roadmap.positions[roadmap.pivots == rule], 1.0, meaning),
            (at_ends, 0.6, f'{meaning} at this end'),
        ):
            if len(positions):
                shown = share * size * math.sqrt(sheet.mark_scale)
                marks = sheet.marks(positions, color=_RULE, ms=shown, zorder=12, **style)
                sheet.explain(label, marks, markersize=share * size)
                names.avoid_marks(positions, 0.4 * shown)
