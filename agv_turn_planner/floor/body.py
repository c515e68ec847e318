"""The AGV's outline, in its own frame: x ahead and y to the left. Points are complex numbers."""

import ast
import re
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np

from ..common.geometry import Complexes, Floats, Point, format_point
from ..errors import SettingError

MAX_RADIUS = 20.0  # m; no AGV is larger, and none in centimetres is smaller
_MAX_CORNERS = 200
_SIZE = re.compile(r'(?i)\s*(\d*\.?\d+)\s*[x×*]\s*(\d*\.?\d+)\s*m?\s*')


class Footprint(tuple[Point, ...]):
    """Corners in order, in metres. It also reads Nav2's text for them, or 'LENGTHxWIDTH'.

    >>> print(Footprint('1.2x0.8'))
    [[0.6, 0.4], [-0.6, 0.4], [-0.6, -0.4], [0.6, -0.4]]
    """

    def __new__(cls, given: Any = ()) -> 'Footprint':
        """Raises SettingError."""
        if isinstance(given, cls):
            return given
        try:
            pairs = _parsed(given) if isinstance(given, str) else () if given is None else given
            corners = [(x + 0.0, y + 0.0) for x, y in pairs]
            corners = [(float(x), float(y)) for x, y in corners]
        except (TypeError, ValueError, SyntaxError, ArithmeticError, RecursionError, MemoryError):
            raise SettingError(
                'footprint must be a length and a width in metres, as in 1.2x0.8, or corners, as '
                f'in [[0.6, 0.4], [-0.6, 0.4], [-0.6, -0.4], [0.6, -0.4]]; not {given!r:.80}'
            ) from None
        distinct = [each for n, each in enumerate(corners) if each not in corners[n + 1 : n + 2]]
        if len(distinct) > 1 and distinct[0] == distinct[-1]:
            distinct.pop()
        if distinct:
            _check([complex(*corner) for corner in distinct])
        return super().__new__(cls, distinct)

    def __str__(self) -> str:
        return str([list(corner) for corner in self])


@dataclass(frozen=True)
class Body:
    """A footprint, or else a disc, which may be a point. It keeps `padding` from every wall."""

    footprint: Footprint
    disc_radius: float
    padding: float

    @cached_property
    def corners(self) -> Complexes:
        """Those of the footprint, or the centre of the disc."""
        return np.array([complex(*corner) for corner in self.footprint] or [0j])

    @cached_property
    def radius(self) -> float:
        """How far it reaches from the point that it turns about."""
        return float(np.abs(self.corners).max()) if self.footprint else self.disc_radius

    @cached_property
    def box(self) -> tuple[complex, complex]:
        """The centre of its bounding box, and half of that box's diagonal."""
        if not self.footprint:
            return 0j, complex(self.radius, self.radius)
        low, high = (complex(*ends(self.footprint, axis=0)) for ends in (np.min, np.max))
        return (low + high) / 2, (high - low) / 2

    def distances(self, points: Complexes) -> Floats:
        """Return how far each point is from the outline, negative inside it."""
        if not self.footprint:
            return np.abs(points) - self.disc_radius
        starts, sides = self._sides
        offsets = points - starts
        shares = offsets / sides
        distances = np.abs(offsets - np.clip(shares.real, 0.0, 1.0) * sides).min(axis=0)
        is_above = offsets.imag > 0
        spans = is_above[:-1] != is_above[1:]  # the sides that a ray along x may cross
        crossings = spans & ((shares.imag[:-1] > 0) == is_above[:-1])
        signed: Floats = np.where(np.logical_xor.reduce(crossings), -distances, distances)
        return signed

    @cached_property
    def _sides(self) -> tuple[Complexes, Complexes]:
        """Columns of where each side begins, and of its vector. The first comes again last."""
        ring = np.resize(self.corners, len(self.corners) + 2)[:, np.newaxis]
        return ring[:-1], np.diff(ring, axis=0)


def _parsed(text: str) -> Any:
    if size := _SIZE.fullmatch(text):
        x, y = float(size[1]) / 2, float(size[2]) / 2
        return [(x, y), (-x, y), (-x, -y), (x, -y)]
    return ast.literal_eval(text.strip() or '[]')


def _check(corners: list[complex]) -> None:
    if not np.isfinite(corners).all():
        raise SettingError("footprint's corners must be finite numbers")
    if not 3 <= len(corners) <= _MAX_CORNERS:
        raise SettingError(
            f'footprint needs 3 to {_MAX_CORNERS} different corners, not {len(corners)}'
        )
    if (reach := max(map(abs, corners))) > MAX_RADIUS:
        raise SettingError(
            f'footprint reaches {reach:.0f} m from the base frame, past the limit of '
            f'{MAX_RADIUS:g} m; give it in metres, not in millimetres or centimetres'
        )
    sides = list(zip(corners, corners[1:] + corners[:1], strict=True))
    for (a, b), (c, d) in combinations(sides, 2):
        if _left(a, b, c) * _left(a, b, d) < 0 and _left(c, d, a) * _left(c, d, b) < 0:
            first, second = (format_point((each.real, each.imag)) for each in (a, c))
            raise SettingError(
                f'footprint crosses itself, on the sides from {first} and from {second}; '
                'list its corners in order round the AGV'
            )
    if abs(sum(_left(0j, a, b) for a, b in sides)) < 1e-9:
        raise SettingError('footprint has no area')


def _left(begin: complex, end: complex, point: complex) -> float:
    return ((point - begin) * (end - begin).conjugate()).imag
