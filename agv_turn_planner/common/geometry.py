"""Angles, tolerances and the array types that the core shares."""

import math
from typing import NamedTuple, TypeAlias, TypeVar

import numpy as np
import numpy.typing as npt

Floats: TypeAlias = 'npt.NDArray[np.float64]'
Ints: TypeAlias = 'npt.NDArray[np.intp]'
Complexes: TypeAlias = 'npt.NDArray[np.complex128]'
Mask: TypeAlias = 'npt.NDArray[np.bool_]'
Point: TypeAlias = tuple[float, float]
_Angle = TypeVar('_Angle', float, Floats)

ZERO_LENGTH = 1e-6  # m; anything shorter has no direction
ZERO_ANGLE = 1e-9  # rad; anything smaller is rounding
ROUNDING = 1e-7  # m; added to a radius, so that a point exactly at it is within it
PARALLEL = 1e-3  # rad; lanes that differ by less run the same way
MAX_COORDINATE = 1e8  # m; room for any map projection, and floats still resolve ZERO_LENGTH


class Pose(NamedTuple):
    """A position in metres, and where the AGV's front points."""

    x: float
    y: float
    yaw: float

    def moved(self, distance: float, angle: float) -> 'Pose':
        """Return the pose after a short drive during which the AGV turns by `angle`."""
        heading = self.yaw + angle / 2
        x, y = self.x + distance * math.cos(heading), self.y + distance * math.sin(heading)
        return Pose(x, y, self.yaw + angle)

    def offset_to(self, x: float, y: float) -> tuple[float, float]:
        """Return how far a point lies ahead, and how far to the left."""
        cos, sin, dx, dy = math.cos(self.yaw), math.sin(self.yaw), x - self.x, y - self.y
        return cos * dx + sin * dy, cos * dy - sin * dx


def wrap(angle: _Angle) -> _Angle:
    """Return the same direction, or directions, in (-pi, pi]."""
    return math.pi - (math.pi - angle) % math.tau


def format_point(point: Point) -> str:
    """Write a position for a message, to the centimetre."""
    x, y = (f'{round(value, 2) + 0.0:.10g}' for value in point)
    return f'({x}, {y})'
