"""A chart of a route's speed and rate of turn over time, beside what an AGV really drove."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..common.geometry import Floats
from ..route import Route
from .label_text import shortened, text_properties
from .picture_file import POINTS_PER_INCH
from .style import DARK, DRIVEN, GREY, ROUTE, style_axes

CHART_HEIGHT = 300.0  # points, with its names and legend

_TIME, _SPEED, _RATE, _LIMIT = 0, 4, 5, 6  # columns of a route's key points
_SAMPLES = 2000
_LIMIT_LINE, _PIVOT_BAND = '#b7791f', '#e4e9f0'
_LONGEST_NAME = 16  # characters


def draw_speed_chart(
    figure: Figure,
    route: Route,
    driven: 'Floats | None',
    file_format: str,
    *,
    top: float,
    scale: float = 1.0,
) -> None:
    """Draw the chart across the figure, down from `top`, in points above the figure's foot."""
    height = figure.get_size_inches()[1] * POINTS_PER_INCH

    def add_axes(depth: float, size: float, label: str) -> Axes:
        axes = figure.add_axes((0, (top - depth * scale) / height, 1, size * scale / height))
        style_axes(axes, scale)
        axes.axhline(0, color=GREY, lw=0.5 * scale)
        axes.set_ylabel(label, color=GREY, size=9 * scale)
        return axes

    speeds, rates = add_axes(170, 150, 'speed (m/s)'), add_axes(258, 78, 'turning (rad/s)')
    planned = route.trajectory(max(route.travel_time / _SAMPLES, 0.001))
    lines = [(f'planned: {route.travel_time:.1f} s', planned, ROUTE, 2.6)]
    if driven is not None:
        lines.append((f'driven: {driven[-1, _TIME]:.1f} s', driven, DRIVEN, 1.2))
    end = max(rows[-1, _TIME] for _, rows, _, _ in lines) or 1.0
    for axes, column in ((speeds, _SPEED), (rates, _RATE)):
        for label, rows, colour, width in lines:
            axes.plot(rows[:, _TIME], rows[:, column], color=colour, lw=width * scale, label=label)
        axes.set_xlim(-0.01 * end, 1.01 * end)
        _shade_pivots(axes, route)
    _draw_limits(speeds, route, scale)
    _name_stops(speeds, route, 8 * scale, file_format)

    speeds.tick_params(labelbottom=False)
    rates.set_xlabel('seconds', loc='right', color=GREY, size=8 * scale)
    rates.legend(
        *speeds.get_legend_handles_labels(),
        loc='upper left',
        bbox_to_anchor=(0, -0.33),
        ncol=4,
        fontsize=10 * scale,
        labelcolor=DARK,
        borderaxespad=0,
        frameon=False,
    )


def _draw_limits(axes: Axes, route: Route, scale: float) -> None:
    points = route.key_points()
    times, limits = points[:, _TIME], points[:-1, _LIMIT]
    limits = np.where(limits == 0, np.nan, limits)  # it stands still
    if np.isfinite(limits).any():
        style: dict[str, Any] = {'color': _LIMIT_LINE, 'lw': 0.9 * scale, 'dashes': (4, 2)}
        axes.plot(
            np.repeat(times, 2)[1:-1], np.repeat(limits, 2), label='limit', zorder=1.5, **style
        )


def _departure_times(route: Route) -> Floats:
    times: Floats = np.cumsum([point.drive_time + point.turn_time for point in route.waypoints])
    return times


def _shade_pivots(axes: Axes, route: Route) -> None:
    label = 'pivot'
    for point, end in zip(route.waypoints, _departure_times(route), strict=True):
        if point.is_pivot:
            axes.axvspan(end - point.turn_time, end, color=_PIVOT_BAND, lw=0, label=label)
            label = ''


def _name_stops(axes: Axes, route: Route, size: float, file_format: str) -> None:
    """Write above the chart where the AGV stops, leaving out the names that have no room."""
    points, times = route.waypoints, _departure_times(route)
    left, right = axes.get_xlim()
    per_point = (right - left) / (axes.bbox.width / axes.figure.dpi * POINTS_PER_INCH)
    taken: list[tuple[float, float]] = []
    for stop in [0, len(points) - 1, *(run.last for run in route.runs)]:
        name = shortened(points[stop].name, _LONGEST_NAME)
        time = times[stop] - points[stop].turn_time / 2
        half = (0.32 * len(name) + 0.4) * size * per_point
        if all(abs(time - other) > half + other_half for other, other_half in taken):
            taken.append((time, half))
            properties = text_properties(name, size, file_format)
            text = axes.text(time, 1.03, '', transform=axes.get_xaxis_transform(), ha='center')
            text.set(color=GREY, **properties)
