"""Draws the lanes, with their directions and limits."""

import math

import numpy as np

from ..checks.arc_lists import one_way_edges
from ..checks.complex_points import Mask
from ..common.geometry import Ints
from ..roadmap import Roadmap
from .label_placement import MOST_LABELS, Label, LabelPlacer
from .page import Page
from .symbols import draw_arrowheads

_TWO_WAY, _ONE_WAY, _LIMIT, _LIMIT_TEXT = '#b8c2cc', '#8795a4', '#fbe7b2', '#946200'
_ARROW_AT = 0.58  # of the way along; in the middle it would sit on crossings
_LIMIT_ARROW_AT = 0.7  # so that those of a lane's two directions lie apart
_OVER_ROUTES = 9  # zorder


def draw_lanes(page: Page, labels: LabelPlacer, roadmap: Roadmap) -> None:
    """Draw two-way lanes wide, one-way lanes with an arrow, and limited ones on a band."""
    sources, targets = roadmap.sources, roadmap.targets
    begins, ends = roadmap.positions[sources], roadmap.positions[targets]
    one_way = one_way_edges(roadmap) & (roadmap.lengths > 0)
    two_way = ~one_way & (sources < targets) & (roadmap.lengths > 0)
    scale = page.mark_scale
    labels.avoid_lines(begins, ends, cost=1.0)

    if two_way.any():
        line = page.lines(begins[two_way], ends[two_way], color=_TWO_WAY, lw=2.6 * scale, zorder=2)
        page.add_to_legend('two-way lane', line, linewidth=2.6)
    if one_way.any():
        line = page.lines(begins[one_way], ends[one_way], color=_ONE_WAY, lw=1.1 * scale, zorder=3)
        page.add_to_legend('one-way lane', line, linewidth=1.1, marker='>', markersize=4.5)
        arrows = (begins + _ARROW_AT * (ends - begins))[one_way]
        draw_arrowheads(page, arrows, roadmap.headings[one_way], 8 * scale**0.5, _ONE_WAY, 3)
        labels.avoid_marks(arrows, 2 * scale)
    _draw_limits(page, labels, roadmap, one_way)


def _draw_limits(page: Page, labels: LabelPlacer, roadmap: Roadmap, one_way: Mask) -> None:
    speeds, factors, times = roadmap.max_speeds, roadmap.speed_factors, roadmap.travel_times
    limited = np.flatnonzero(np.isfinite(speeds) | (factors < 1) | (times > 0))
    if not len(limited):
        return
    begins = roadmap.positions[roadmap.sources[limited]]
    ends = roadmap.positions[roadmap.targets[limited]]
    band = page.lines(begins, ends, color=_LIMIT, lw=8 * page.mark_scale, zorder=1)
    limits = list(map(_limit, speeds[limited], factors[limited], times[limited]))
    are_alike = len(set(limits)) == 1
    page.add_to_legend(
        f'limited to {limits[0]}' if are_alike else 'limited speed or time', band, linewidth=8
    )
    directed = _differ_from_way_back(roadmap, limited, limits) & ~one_way[limited]
    directed &= roadmap.lengths[limited] > 0
    arrows = (begins + _LIMIT_ARROW_AT * (ends - begins))[directed]
    if len(arrows):
        size, headings = 11 * page.mark_scale**0.5, roadmap.headings[limited[directed]]
        draw_arrowheads(page, arrows, headings, size, _LIMIT_TEXT, _OVER_ROUTES)
        labels.avoid_marks(arrows, 2 * page.mark_scale)
        arrow = {'marker': '>', 'ms': 5.5, 'mfc': _LIMIT_TEXT, 'mew': 0}
        page.add_to_legend('limit in this direction only', band, linewidth=8, **arrow)
    if are_alike:
        return
    anchors = (begins + ends) / 2
    anchors[directed] = arrows
    for limit, (x, y) in zip(limits[:MOST_LABELS], anchors, strict=False):
        labels.add(Label(limit, (x, y), _LIMIT_TEXT, 0.9 * page.name_size, kind='limit'))


def _differ_from_way_back(roadmap: Roadmap, edges: Ints, limits: list[str]) -> Mask:
    sources, targets = roadmap.sources[edges].tolist(), roadmap.targets[edges].tolist()
    ways_back = set(zip(targets, sources, limits, strict=True))
    return np.array([edge not in ways_back for edge in zip(sources, targets, limits, strict=True)])


def _limit(max_speed: float, speed_factor: float, travel_time: float) -> str:
    speed = [f'{max_speed:.3g} m/s'] * math.isfinite(max_speed)
    share = [f'{100 * speed_factor:.3g}% speed'] * bool(speed_factor < 1)
    return ', '.join(speed + share + [f'{travel_time:.4g} s'] * bool(travel_time))
