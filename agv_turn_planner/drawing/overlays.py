"""Draws closures, holds and findings over the roadmap."""

from collections.abc import Iterable, Sequence
from itertools import cycle

import numpy as np

from ..checks import Finding
from ..checks.lane_geometry import poses_along
from ..common.phrases import counted
from ..roadmap import Roadmap
from .label_placement import Label, LabelPlacer
from .page import Page

_CLOSED, _HELD = '#b42318', '#a15c07'
_CLOSED_AT = 0.3  # of the way along, which tells the two edges of a two-way lane apart
_FINDING_MARKS = (
    ('#d92d20', 'o'),
    ('#c11574', 'D'),
    ('#e8710a', '^'),
    ('#854a0e', 'v'),
    ('#0e9384', 'p'),
    ('#4d7c0f', 'h'),
)


def draw_closures(page: Page, labels: LabelPlacer, roadmap: Roadmap, closed: Iterable[str]) -> None:
    """Draw each closed edge in red, with a cross near the end at which the AGV would enter."""
    edges = np.array(sorted(roadmap.closed_by(closed)))
    if not len(edges):
        return
    crosses = poses_along(roadmap, edges, _CLOSED_AT)[:, :2]
    page.edges(edges, color=_CLOSED, alpha=0.45, lw=2.6 * page.mark_scale, zorder=6)
    size = 11 * page.text_scale
    marks = page.marks(crosses, marker='X', ms=size, color=_CLOSED, mec='white', zorder=12)
    label = f'{counted(len(edges), "closed edge")} (the cross is at the way in)'
    page.add_to_legend(label, marks, markersize=11)
    labels.avoid_marks(crosses, size / 2)


def draw_holds(page: Page, labels: LabelPlacer, roadmap: Roadmap) -> None:
    """Draw a band under each edge at which the AGV may have to wait, with the holds' names."""
    if not (edges := [edge for edge in roadmap.held if roadmap.lengths[edge]]):
        return
    page.edges(np.array(edges), color=_HELD, alpha=0.35, lw=9 * page.mark_scale, zorder=1.4)
    page.add_to_legend('a hold or a wait', color=_HELD, alpha=0.35, linestyle='-', linewidth=7)
    middles = poses_along(roadmap, np.array(edges), 0.5)[:, :2].tolist()
    places = {
        name: at for n, at in zip(edges, middles, strict=True) for name in roadmap.held[n].hold
    }
    for name, (x, y) in places.items():
        labels.add(
            Label(name, (x, y), _HELD, 9.5 * page.text_scale, gap=7 * page.text_scale, kind='route')
        )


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
