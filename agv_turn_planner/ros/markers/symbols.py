"""Colours and small figures. A figure is an array of points, two for each of its lines."""

import math

import numpy as np
import numpy.typing as npt

from ...common.geometry import Floats
from .marker_shapes import Colour

# Mid tones, which show on RViz's dark ground and on a white map alike.
LANE: Colour = (0.45, 0.55, 0.65)
VERTEX: Colour = (0.4, 0.68, 1.0)
RULE: Colour = (0.65, 0.5, 0.9)
LIMIT: Colour = (0.36, 0.28, 0.1)
BACKWARD: Colour = (0.1, 0.8, 0.8)
CLOSED: Colour = (0.95, 0.15, 0.15)
TIGHT: Colour = (1.0, 0.35, 0.6)
HELD: Colour = (0.95, 0.95, 0.95)
SLOW: Colour = (0.95, 0.75, 0.1)
ROUTE: Colour = (0.1, 0.75, 0.3)
LEFT: Colour = (1.0, 0.55, 0.0)
RIGHT: Colour = (0.85, 0.3, 0.9)

SQUARE = np.array([[-1.0, -1], [1, -1], [1, -1], [1, 1], [1, 1], [-1, 1], [-1, 1], [-1, -1]])
DIAMOND = SQUARE @ np.array([[0.5, 0.5], [-0.5, 0.5]])
CROSS = np.array([[-1.0, -1], [1, 1], [-1, 1], [1, -1]])

_ARC_STEP = math.radians(10)


def joined(points: Floats) -> Floats:
    """Return the lines from each point to the next."""
    return np.repeat(points, 2, axis=0)[1:-1]


def directions(headings: npt.ArrayLike) -> Floats:
    """Return a unit vector for each heading."""
    return np.stack([np.cos(headings), np.sin(headings)], axis=-1)


def copies(figure: Floats, centres: Floats) -> Floats:
    """Return the figure around each centre."""
    points: Floats = (centres[:, np.newaxis] + figure).reshape(-1, 2)
    return points


def arrowheads(tips: Floats, headings: Floats, size: float) -> Floats:
    """Return an open arrowhead at each tip."""
    barbs = headings[:, np.newaxis] + np.radians([150.0, -150.0])
    ends = tips[:, np.newaxis] + size * directions(barbs)
    points: Floats = np.stack([ends[:, 0], tips, ends[:, 1], tips], axis=1).reshape(-1, 2)
    return points


def arrows(tails: Floats, headings: Floats, length: float) -> Floats:
    """Return an arrow from each tail."""
    tips = tails + length * directions(headings)
    shafts = np.stack([tails, tips], axis=1).reshape(-1, 2)
    return np.vstack([shafts, arrowheads(tips, headings, 0.4 * length)])


def turn_arrow(last: float, turn: float, step: float = _ARC_STEP) -> Floats:
    """Return an arrow that swings through `turn` to the heading `last`, on a circle of radius 1."""
    angles = np.linspace(last - turn, last, math.ceil(abs(turn) / step) + 1)
    points, tangent = directions(angles), angles[-1:] + math.copysign(math.pi / 2, turn)
    return np.vstack([joined(points), arrowheads(points[-1:], tangent, 0.4)])
