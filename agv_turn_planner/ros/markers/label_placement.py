"""Finds room for text beside a point, clear of vertices, lanes and other text."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...common.geometry import Floats, Point
from .opening_view import VIEW_SIZE, View

# What it costs to print over each thing.
VERTEX_COST = 100.0
STOP_LABEL_COST = 70.0
TEXT_COST = 20.0
ROUTE_COST = 4.0
BESIDE_VERTEX_COST = 1.5  # where it would be taken for that vertex's name
LANE_COST = 1.0
_OFF_SCREEN_COST = 200.0
_GAP_COST = 0.6  # for each step away from the point

_NORTH_EAST = 0.8  # rad
_SIDES = np.array([[1, 1], [1, -1], [-1, 1], [-1, -1], [0, 1], [0, -1], [1, 0], [-1, 0]])
_TOWARDS = _SIDES / np.hypot(*_SIDES.T)[:, np.newaxis]


class Spot(NamedTuple):
    """A place for text, in metres."""

    centre: Point
    half_size: Floats
    cost: float


class Obstacles:
    """What text should not cover. If a view is given, text also stays within it."""

    def __init__(self, view: View | None = None) -> None:
        self._view = view
        # Each row is a centre, a half size, a line's unit normal (zero for a box), and a cost.
        self._rows = np.empty((0, 7))

    def copy(self) -> 'Obstacles':
        """Return obstacles to add to, which leaves these as they are."""
        other = Obstacles(self._view)
        other._rows = self._rows
        return other

    def add_boxes(self, centres: Floats, half_size: 'Floats | float', cost: float) -> None:
        """Add upright rectangles."""
        self._add(centres, half_size, 0.0, cost)

    def add_lines(self, points: Floats, cost: float) -> None:
        """Add a line for each pair of points."""
        halves = (points[1::2] - points[::2]) / 2
        angles = np.arctan2(halves[:, 1], halves[:, 0])
        normals = np.column_stack([-np.sin(angles), np.cos(angles)])
        self._add(points[::2] + halves, np.abs(halves), normals, cost)

    def add_text(self, spot: Spot, cost: float = TEXT_COST) -> None:
        """Mark a spot as taken."""
        self._add(np.array([spot.centre]), spot.half_size, 0.0, cost)

    def fit_text(
        self,
        text: str,
        heights: Sequence[float],
        point: Point,
        gaps: Sequence[float],
        heading: float = _NORTH_EAST,
    ) -> tuple[float, Spot]:
        """Return the first height at which the text covers no other, or else the last."""
        for height in heights:
            spot = self.find_spot(text_half_size(text, height), point, gaps, heading)
            if spot.cost < TEXT_COST:
                break
        return height, spot

    def find_spot(
        self, half: Floats, point: Point, gaps: Sequence[float], heading: float = _NORTH_EAST
    ) -> Spot:
        """Return the best spot at one of these distances; of equals, the one towards `heading`."""
        centres = np.vstack([point + gap * _TOWARDS + half * _SIDES for gap in gaps])
        preference = -0.2 * _TOWARDS @ (math.cos(heading), math.sin(heading))
        costs = np.add.outer(_GAP_COST * np.arange(len(gaps)), preference + 0.2).ravel()

        rows = self._rows
        rows = rows[(np.abs(rows[:, :2] - point) < rows[:, 2:4] + 2 * half + max(gaps)).all(axis=1)]
        apart, normals = centres[:, np.newaxis] - rows[:, :2], rows[:, 4:6]
        covers = (np.abs(apart) < rows[:, 2:4] + half).all(axis=2)
        covers &= np.abs((apart * normals).sum(axis=2)) <= np.abs(normals) @ half
        costs += covers @ rows[:, 6]
        if self._view:
            reach = (np.abs(centres - self._view.centre) + half) / self._view.pixel
            costs += _OFF_SCREEN_COST * (2 * reach > VIEW_SIZE).sum(axis=1)
        x, y = centres[costs.argmin()].tolist()
        return Spot((x, y), half, float(costs.min()))

    def _add(
        self, centres: Floats, half_size: 'Floats | float', normals: 'Floats | float', cost: float
    ) -> None:
        rows = np.empty((len(centres), 7))
        rows[:, :2], rows[:, 2:4], rows[:, 4:6], rows[:, 6] = centres, half_size, normals, cost
        self._rows = np.vstack([self._rows, rows])


def text_half_size(text: str, height: float) -> Floats:
    """Return about half of how wide and high RViz draws the text, with lines of this height."""
    lines = text.split('\n')
    width = max(sum(map(_width, line)) for line in lines)
    return np.array([width * height / 2, len(lines) * height / 2])


def _width(letter: str) -> float:
    if letter in " fijlrtI.,:;'()/-":
        return 0.3
    return 0.7 if letter.isupper() or letter in 'mw%' else 0.52
