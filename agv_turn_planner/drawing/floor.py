"""Draws the map under the roadmap, and the area that the body sweeps along a route."""

import math

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.colors import ListedColormap

from ..floor.walls import FREE_CELL, OCCUPIED_CELL, Floor, Grid
from ..route import Route
from .page import Page
from .style import ROUTE

_WALL, _UNKNOWN, _KEEP_OUT, _SWEPT = '#3e4c59', '#dde2e7', '#f2c20050', '#c7dcfa'
_MOST_PIXELS = 2400  # along a side
_MOST_BODIES = 5000
_BODY_STEP = 0.03  # m


def draw_floor(page: Page, floor: Floor) -> None:
    """Draw the walls, the unknown and the keep-out zones, and a grid to read positions from."""
    layers = []
    if floor.map:
        layers.append((floor.map, floor.map.cells != FREE_CELL, _UNKNOWN, 'unknown', 0.1))
        layers.append((floor.map, floor.map.cells > FREE_CELL, _WALL, 'wall', 0.7))
    if floor.keepout:
        is_set = floor.keepout.cells == OCCUPIED_CELL
        layers.append((floor.keepout, is_set, _KEEP_OUT, 'keep-out zone', 0.6))
    for grid, mask, colour, label, zorder in layers:
        if mask.any():
            _draw_cells(page, grid, mask, colour, zorder)
            page.add_to_legend(label, marker='s', color=colour, markersize=10, mew=0)
    page.axes.set_axisbelow(True)
    page.axes.locator_params(nbins=round(page.size.max() / page.text_scale / 40), steps=[1, 2, 5])
    page.axes.grid(color=_WALL, alpha=0.12, lw=0.5)


def draw_swept_area(page: Page, route: Route) -> None:
    """Draw the bare body all along the route, and its outline at each stop."""
    body = route.vehicle.body
    if not body.radius:
        return
    rim = body.corners if body.footprint else body.radius * np.exp(1j * np.linspace(0, math.tau))
    _, x, y, yaw = np.array(route.trajectory(route.travel_time / _MOST_BODIES + 0.01)).T[:4]
    bodies = (x + 1j * y)[:, np.newaxis] + np.exp(1j * yaw)[:, np.newaxis] * rim
    moved = np.cumsum(np.abs(np.diff(bodies, axis=0, prepend=bodies[:1])).max(axis=1))
    bodies = bodies[np.unique(moved // _BODY_STEP, return_index=True)[1]]
    swept = PolyCollection(list(np.dstack([bodies.real, bodies.imag])), color=_SWEPT, lw=0)
    swept.set(zorder=0.4, rasterized=True)
    page.axes.add_collection(swept, autolim=False)
    for stop in route.stops:
        outline = complex(stop.x, stop.y) + np.exp(1j * stop.heading) * np.append(rim, rim[0])
        page.line(np.column_stack([outline.real, outline.imag]), color=ROUTE, lw=0.8, zorder=6)
    page.add_to_legend('swept by the body', marker='s', color=_SWEPT, markersize=10)


def _draw_cells(page: Page, grid: Grid, mask: np.ndarray, colour: str, zorder: float) -> None:
    """A pixel is set if any of its cells is, so that a thin wall shows on a large map."""
    step = math.ceil(max(mask.shape) / _MOST_PIXELS)
    for axis in (0, 1):
        mask = np.logical_or.reduceat(mask, np.arange(0, mask.shape[axis], step), axis=axis)
    (left, bottom), size = grid.origin, step * grid.resolution
    extent = left, left + size * mask.shape[1], bottom, bottom + size * mask.shape[0]
    colours = ListedColormap([colour[:7] + '00', colour])
    page.axes.imshow(
        colours(mask.view(np.uint8), bytes=True),
        extent=extent,
        origin='lower',
        aspect='auto',
        zorder=zorder,
    )
