"""The line that a lane follows: straight, a circular arc, or a spline.

Headings here are directions of travel. A backward AGV faces the other way.
"""

import math
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np
import numpy.typing as npt

from ..common.geometry import ZERO_LENGTH, Floats, Point, format_point, wrap
from .beziers import Sampled, is_plain, sample_all
from .nurbs import CUSP, RADIUS_WINDOW, Nurbs, ShapeError, sample

Curve: TypeAlias = Sequence[Point] | Nurbs
Course: TypeAlias = tuple[Point, Point, float, Curve | None]  # what make_shape takes

_RADIUS_ROUNDING = 1e-6  # of the radius; so that a typed half circle is not refused


class Nearest(NamedTuple):
    """The point of a shape that is nearest to a given point."""

    distance: float
    offset: float  # m along the shape
    overshoot: float  # how far the given point lies past an end


class Shape(ABC):
    """A line from `begin` to `end`, measured in metres along itself."""

    begin: Point
    end: Point
    length: float
    start_heading: float
    end_heading: float
    min_radius: float
    radius: float = 0.0  # what make_shape needs, to make it again
    nurbs: Nurbs | None = None

    @abstractmethod
    def poses(self, offsets: npt.ArrayLike) -> Floats:
        """Return a row of x, y and heading for each offset. The heading never jumps by a turn."""

    @abstractmethod
    def nearest_each(self, points: Floats) -> Floats:
        """Return the offset that is nearest to each point."""

    @abstractmethod
    def curvatures(self, offsets: Floats) -> Floats:
        """Return the turn for each metre at these offsets, positive to the left."""

    @cached_property
    def end_curvatures(self) -> list[float]:
        """The curvature at its beginning, and at its end."""
        curvatures: list[float] = self.curvatures(np.array([0.0, self.length])).tolist()
        return curvatures

    def pose(self, offset: float) -> tuple[float, float, float]:
        """Return x, y and the heading at one offset."""
        x, y, heading = self.poses([offset])[0].tolist()
        return x, y, wrap(heading)

    def nearest(self, point: Point) -> Nearest:
        """Return where the shape comes nearest to a point."""
        offset = float(self.nearest_each(np.array([point]))[0])
        x, y, heading = self.pose(offset)
        dx, dy = point[0] - x, point[1] - y
        along = 0.0 if 0 < offset < self.length else dx * math.cos(heading) + dy * math.sin(heading)
        return Nearest(math.hypot(dx, dy), offset, abs(along))

    def polyline(self, tolerance: float = 0.01) -> Floats:
        """Return points from end to end, whose chords stay within `tolerance` of the shape."""
        chord = math.sqrt(8 * tolerance * self.min_radius)
        count = max(1, math.ceil(self.length / chord))
        points = self.poses(np.linspace(0.0, self.length, count + 1))[:, :2]
        points[[0, -1]] = self.begin, self.end
        return points


class Line(Shape):
    """A straight lane."""

    def __init__(self, begin: Point, end: Point) -> None:
        self.begin, self.end, self.length = begin, end, math.dist(begin, end)
        self.start_heading = self.end_heading = math.atan2(end[1] - begin[1], end[0] - begin[0])
        self.min_radius = math.inf

    def poses(self, offsets: npt.ArrayLike) -> Floats:
        step = np.array([math.cos(self.start_heading), math.sin(self.start_heading), 0.0])
        rows: Floats = np.multiply.outer(offsets, step) + np.array(
            [*self.begin, self.start_heading]
        )
        return rows

    def nearest_each(self, points: Floats) -> Floats:
        direction = math.cos(self.start_heading), math.sin(self.start_heading)
        offsets: Floats = np.clip((points - self.begin) @ direction, 0.0, self.length)
        return offsets

    def curvatures(self, offsets: Floats) -> Floats:
        return np.zeros(len(offsets))


class Arc(Shape):
    """The shorter circular arc between two points. A positive radius bends left."""

    def __init__(self, begin: Point, end: Point, radius: float) -> None:
        chord = Line(begin, end)
        if chord.length > 2 * abs(radius) * (1 + _RADIUS_ROUNDING):
            raise ShapeError(
                f'a radius of {abs(radius):g} m is less than half the {chord.length:g} m between '
                'its ends'
            )
        self.begin, self.end, self.min_radius = begin, end, max(abs(radius), chord.length / 2)
        self.radius = math.copysign(self.min_radius, radius)
        half_turn = math.asin(chord.length / (2 * self.radius))
        self.length = 2 * half_turn * self.radius
        self.start_heading = wrap(chord.start_heading - half_turn)
        self.end_heading = wrap(chord.start_heading + half_turn)

    def poses(self, offsets: npt.ArrayLike) -> Floats:
        # By the chord, since the centre of a very wide arc is too far away to measure from.
        half_turns = np.asarray(offsets, dtype=float) / (2 * self.radius)
        chords, directions = 2 * self.radius * np.sin(half_turns), self.start_heading + half_turns
        xs = self.begin[0] + chords * np.cos(directions)
        ys = self.begin[1] + chords * np.sin(directions)
        return np.column_stack([xs, ys, directions + half_turns])

    def nearest_each(self, points: Floats) -> Floats:
        x, y, heading = self.pose(self.length / 2)
        dx, dy = (points - (x, y)).T
        ahead = dx * math.cos(heading) + dy * math.sin(heading)
        left = dy * math.cos(heading) - dx * math.sin(heading)
        angles = np.arctan2(ahead / self.min_radius, 1 - left / self.radius)
        offsets: Floats = np.clip(self.length / 2 + angles * self.min_radius, 0.0, self.length)
        return offsets

    def curvatures(self, offsets: Floats) -> Floats:
        return np.full(len(offsets), 1 / self.radius)


class Spline(Shape):
    """A Bézier curve or a NURBS, kept as a table of poses close together."""

    def __init__(self, begin: Point, end: Point, nurbs: Nurbs) -> None:
        self.begin, self.end, self.nurbs = begin, end, nurbs
        self._offsets, self._table = sample(nurbs, begin, end)
        self.length = float(self._offsets[-1])
        self.start_heading, self.end_heading = wrap(self._table[[0, -1], 2]).tolist()
        self.min_radius = self._tightest_radius()

    def poses(self, offsets: npt.ArrayLike) -> Floats:
        along = np.asarray(offsets, dtype=float)
        return np.column_stack([np.interp(along, self._offsets, each) for each in self._table.T])

    def nearest_each(self, points: Floats) -> Floats:
        corners = self._table[:, 0] + 1j * self._table[:, 1]
        chords, offsets = np.diff(corners), np.empty(len(points))
        for row, (x, y) in enumerate(points.tolist()):
            gaps = complex(x, y) - corners[:-1]
            shares = np.clip((gaps / chords).real, 0.0, 1.0)
            best = np.abs(gaps - shares * chords).argmin()
            first, last = self._offsets[best : best + 2]
            offsets[row] = last - (1 - shares[best]) * (last - first)
        return offsets

    def curvatures(self, offsets: Floats) -> Floats:
        window = min(RADIUS_WINDOW, self.length)
        starts = np.clip(offsets - window / 2, 0.0, self.length - window)
        return (self.poses(starts + window)[:, 2] - self.poses(starts)[:, 2]) / window

    def _tightest_radius(self) -> float:
        offsets, window = self._offsets, min(RADIUS_WINDOW, self.length)
        turned = np.concatenate([[0.0], np.cumsum(np.abs(np.diff(self._table[:, 2])))])
        starts = np.clip(np.concatenate([offsets, offsets - window]), 0.0, self.length - window)
        turns = np.interp(starts + window, offsets, turned) - np.interp(starts, offsets, turned)
        sharpest = float(turns.max())
        if sharpest > CUSP:
            x, y, _ = self.pose(starts[turns.argmax()] + window / 2)
            raise ShapeError(
                f'the curve has a cusp near {format_point((x, y))}, where it doubles back; '
                'move its control points, or split it there with a vertex'
            )
        return window / sharpest if sharpest else math.inf


class _Bezier(Spline):
    """A curve that was sampled with others, or its way back. Most are never driven."""

    def __init__(self, points: tuple[Point, ...], sampled: Sampled, *, is_way_back: bool) -> None:
        self._points, self._sampled, self._is_way_back = points, sampled, is_way_back
        self.begin, self.end = points[0], points[-1]
        _, _, self.length, self.min_radius, first, last = sampled
        if is_way_back:
            first, last = last + math.pi, first + math.pi
        self.start_heading, self.end_heading = wrap(first), wrap(last)

    @cached_property
    def nurbs(self) -> Nurbs:  # type: ignore[override]
        return Nurbs.bezier(self._points)

    @cached_property
    def _offsets(self) -> Floats:  # type: ignore[override]
        offsets = self._sampled[0]
        return self.length - offsets[::-1] if self._is_way_back else offsets

    @cached_property
    def _table(self) -> Floats:  # type: ignore[override]
        table = self._sampled[1]
        turn = np.array([0.0, 0.0, self.start_heading - table[-1, 2]])
        return table[::-1] + turn if self._is_way_back else table


def make_shape(begin: Point, end: Point, radius: float = 0.0, curve: Curve | None = None) -> Shape:
    """Return the shape that an edge's `radius` or `curve` describes. Raises ShapeError.

    >>> round(make_shape((0, 0), (2, 2), radius=2).length, 4)
    3.1416
    """
    if radius and curve:
        raise ShapeError('an edge has a radius or a curve, not both')
    if not math.isfinite(radius):
        raise ShapeError(f'a radius must be finite, not {radius}')
    if curve:
        nurbs = curve if isinstance(curve, Nurbs) else Nurbs.bezier([begin, *curve, end])
        nurbs.check()
        if any(math.dist(point, begin) >= ZERO_LENGTH for point in (*nurbs.points, end)):
            return Spline(begin, end, nurbs)
    if radius and math.dist(begin, end) >= ZERO_LENGTH:
        return Arc(begin, end, radius)
    return Line(begin, end)


def check_shape(begin: Point, end: Point, radius: float = 0.0, curve: Curve | None = None) -> None:
    """Raise what make_shape would, but quickly."""
    if not is_plain(_bezier_points(begin, end, radius, curve)):
        make_shape(begin, end, radius, curve)


def plain_splines(courses: Iterable[Course]) -> list[Shape | None]:
    """Return the shape of each plain Bézier curve, since those are quick to make together."""
    by_degree: dict[int, list[tuple[Point, ...]]] = defaultdict(list)
    wanted: list[tuple[tuple[Point, ...], int, bool]] = []
    last: tuple[Point, ...] = ()
    for begin, end, radius, curve in courses:
        points = _bezier_points(begin, end, radius, curve)
        is_way_back = points == last[::-1]  # as a two-way lane has it
        if points and not is_way_back:
            last = points = points if is_plain(points) else ()
            by_degree[len(points)].append(points)
        wanted.append((points, len(by_degree[len(points)]) - 1, is_way_back))
    sampled = {count: sample_all(curves) for count, curves in by_degree.items() if count}
    return [
        _Bezier(points, sampled[len(points)][n], is_way_back=is_way_back) if points else None
        for points, n, is_way_back in wanted
    ]


def _bezier_points(
    begin: Point, end: Point, radius: float, curve: Curve | None
) -> tuple[Point, ...]:
    return () if radius or not curve or isinstance(curve, Nurbs) else (begin, *curve, end)


def reversed_curve(curve: Curve) -> Curve:
    """Return the same curve, from its other end."""
    return curve.reversed() if isinstance(curve, Nurbs) else tuple(curve)[::-1]
