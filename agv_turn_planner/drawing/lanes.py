"""Draws the lanes, with their directions and limits, and those that are driven backward."""

import math

import numpy as np

from ..checks.arc_lists import one_way_edges
from ..checks.complex_points import Mask
from ..checks.lane_geometry import directed_lane_numbers, poses_along
from ..common.geometry import Ints
from ..roadmap import Drive, Roadmap
from .label_placement import MOST_LABELS, Label, LabelPlacer
from .page import Page
from .symbols import draw_arrowheads

_TWO_WAY, _ONE_WAY, _LIMIT, _LIMIT_TEXT = '#b8c2cc', '#8795a4', '#fbe7b2', '#946200'
_BACKWARD = '#c2410c'
_ARROW_AT = 0.58  # of the way along; in the middle it would sit on crossings
_LIMIT_ARROW_AT = 0.7  # so that those of a lane's two directions lie apart
_OVER_ROUTES = 9  # zorder


def draw_lanes(page: Page, labels: LabelPlacer, roadmap: Roadmap) -> None:
    """Draw two-way lanes wide, one-way lanes with an arrow, and limited ones on a band."""
    is_one_way, is_lane = one_way_edges(roadmap), roadmap.lengths > 0
    one_way = np.flatnonzero(is_one_way & is_lane)
    two_way = np.flatnonzero(~is_one_way & is_lane & (roadmap.sources < roadmap.targets))
    scale = page.mark_scale

    if len(two_way):
        line = page.edges(two_way, color=_TWO_WAY, lw=2.6 * scale, zorder=2)
        page.add_to_legend('two-way lane', line, linewidth=2.6)
        labels.avoid_line(line, cost=1.0)
    if len(one_way):
        line = page.edges(one_way, color=_ONE_WAY, lw=1.1 * scale, zorder=3)
        page.add_to_legend('one-way lane', line, linewidth=1.1, marker='>', markersize=4.5)
        labels.avoid_line(line, cost=1.0)
        _draw_arrows(page, labels, roadmap, one_way, _ONE_WAY)
    _draw_reversing(page, labels, roadmap)
    _draw_limits(page, labels, roadmap, is_one_way)


def _draw_arrows(
    page: Page, labels: LabelPlacer, roadmap: Roadmap, edges: Ints, colour: str
) -> None:
    poses = poses_along(roadmap, edges, _ARROW_AT)
    draw_arrowheads(page, poses[:, :2], poses[:, 2], 8 * page.mark_scale**0.5, colour, 3.5)
    labels.avoid_marks(poses[:, :2], 2 * page.mark_scale)


def _draw_reversing(page: Page, labels: LabelPlacer, roadmap: Roadmap) -> None:
    """Mark the edges on which the AGV may back up, with an arrow unless both directions agree."""
    lanes = np.flatnonzero(roadmap.lengths)
    drives, numbers = roadmap.drives[lanes], directed_lane_numbers(roadmap)
    if len(lanes) and (drives == Drive.EITHER).all():
        page.add_to_legend('every lane is driven forward or backward')
        return
    for drive, meaning, dashes in (
        (Drive.BACKWARD, 'driven backward', (3.0, 2.0)),
        (Drive.EITHER, 'driven forward or backward', (0.1, 3.0)),
    ):
        edges = lanes[drives == drive]
        if not len(edges):
            continue
        is_directed = np.isin(numbers[edges] ^ 1, numbers[edges], invert=True)
        once = edges[is_directed | (numbers[edges] % 2 == 1)]  # twice would fill the dashes' gaps
        style = {'dashes': dashes, 'dash_capstyle': 'round', 'color': _BACKWARD}
        line = page.edges(once, lw=1.3 * page.mark_scale, zorder=3.5, **style)
        _draw_arrows(page, labels, roadmap, edges[is_directed], _BACKWARD)
        arrow = {'marker': '>', 'markersize': 4.5} if is_directed.any() else {}
        page.add_to_legend(meaning, line, linewidth=1.3, **arrow)


def _draw_limits(page: Page, labels: LabelPlacer, roadmap: Roadmap, is_one_way: Mask) -> None:
    speeds, factors, times = roadmap.max_speeds, roadmap.speed_factors, roadmap.travel_times
    limited = np.flatnonzero(np.isfinite(speeds) | (factors < 1) | (times > 0))
    if not len(limited):
        return
    band = page.edges(limited, color=_LIMIT, lw=8 * page.mark_scale, zorder=1)
    limits = list(map(_limit, speeds[limited], factors[limited], times[limited]))
    are_alike = len(set(limits)) == 1
    page.add_to_legend(
        f'limited to {limits[0]}' if are_alike else 'limited speed or time', band, linewidth=8
    )
    directed = _differ_from_way_back(roadmap, limited, limits) & ~is_one_way[limited]
    directed &= roadmap.lengths[limited] > 0
    poses = poses_along(roadmap, limited, np.where(directed, _LIMIT_ARROW_AT, 0.5))
    if directed.any():
        size, arrows = 11 * page.mark_scale**0.5, poses[directed]
        draw_arrowheads(page, arrows[:, :2], arrows[:, 2], size, _LIMIT_TEXT, _OVER_ROUTES)
        labels.avoid_marks(arrows[:, :2], 2 * page.mark_scale)
        arrow = {'marker': '>', 'ms': 5.5, 'mfc': _LIMIT_TEXT, 'mew': 0}
        page.add_to_legend('limit in this direction only', band, linewidth=8, **arrow)
    if are_alike:
        return
    # Rounded, so that both directions of a curve ask for one and the same label.
    for limit, (x, y) in zip(limits[:MOST_LABELS], poses[:, :2].round(3), strict=False):
        labels.add(Label(limit, (x, y), _LIMIT_TEXT, 0.9 * page.name_size, kind='limit'))


def _differ_from_way_back(roadmap: Roadmap, edges: Ints, limits: list[str]) -> Mask:
    lanes = list(zip(directed_lane_numbers(roadmap)[edges].tolist(), limits, strict=True))
    ways_back = {(number ^ 1, limit) for number, limit in lanes}
    return np.array([lane not in ways_back for lane in lanes])


def _limit(max_speed: float, speed_factor: float, travel_time: float) -> str:
    speed = [f'{max_speed:.3g} m/s'] * math.isfinite(max_speed)
    share = [f'{100 * speed_factor:.3g}% speed'] * bool(speed_factor < 1)
    return ', '.join(speed + share + [f'{travel_time:.4g} s'] * bool(travel_time))
