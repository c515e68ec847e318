"""Angles, tolerances and the array types that the core shares."""

import math
from typing import TypeAlias, TypeVar

import numpy as np
import numpy.typing as npt

Floats: TypeAlias = 'npt.NDArray[np.float64]'
Ints: TypeAlias = 'npt.NDArray[np.intp]'
Point: TypeAlias = tuple[float, float]
_Angle = TypeVar('_Angle', float, Floats)

ZERO_LENGTH = 1e-6  # m; anything shorter has no direction
ZERO_ANGLE = 1e-9  # rad; anything smaller is rounding
ROUNDING = 1e-7  # m; added to a radius, so that a point exactly at it is within it
PARALLEL = 1e-3  # rad; lanes that differ by less run the same way
MAX_COORDINATE = 1e8  # m; room for any map projection, and floats still resolve ZERO_LENGTH


def wrap(angle: _Angle) -> _Angle:
    """Return the same direction, or directions, in (-pi, pi]."""
    return math.pi - (math.pi - angle) % math.tau


def format_point(point: Point) -> str:
    """Write a position for a message, to the centimetre."""
    x, y = (f'{round(value, 2) + 0.0:.10g}' for value in point)
    return f'({x}, {y})'
