"""Finds the corners in a curve, where an AGV has to pivot, and cuts it there."""

import cmath
import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ..common.geometry import ZERO_LENGTH, Floats, Point, wrap
from ..motion.nurbs import Nurbs

_CORNER = 0.01  # rad; a smaller kink is the rounding of control points


def split_at_corners(curve: Nurbs) -> list[Nurbs]:
    """Return the curve's smooth parts, in order. Raises ShapeError.

    >>> [part.points for part in split_at_corners(evenly_spaced([(0, 0), (2, 0), (2, 1)], 1))]
    [((0.0, 0.0), (2.0, 0.0)), ((2.0, 0.0), (2.0, 1.0))]
    """
    curve.check()
    parts: list[list[Floats]] = []
    heading = math.nan
    for span in _bezier_spans(curve):
        points = (span[:, 0] + 1j * span[:, 1]) / span[:, 2]
        steps = [step for step in np.diff(points).tolist() if abs(step) >= ZERO_LENGTH]
        if steps:  # a span may be a single point
            if not abs(wrap(cmath.phase(steps[0]) - heading)) <= _CORNER:
                parts.append([])
            parts[-1].append(span)
            heading = cmath.phase(steps[-1])
    return [_joined(spans, curve) for spans in parts] if len(parts) > 1 else [curve]


def evenly_spaced(points: Sequence[Point], degree: int) -> Nurbs:
    """Return the spline from the first point to the last whose knots are evenly spaced."""
    spans = max(len(points) - degree, 1)
    knots = [0] * degree + list(range(spans + 1)) + [spans] * degree
    return Nurbs(tuple(points), degree, tuple(map(float, knots)))


def is_straight(points: Sequence[Point], tolerance: float) -> bool:
    """Tell whether control points lie in order on the line from the first to the last."""
    first, last = complex(*points[0]), complex(*points[-1])
    forward = (last - first) / abs(last - first) if last != first else 1
    offsets = [(complex(*point) - first) / forward for point in points]
    strays = any(abs(offset.imag) > tolerance for offset in offsets)
    turns_back = any(after.real < before.real - tolerance for before, after in pairwise(offsets))
    return not (strays or turns_back)


def _bezier_spans(curve: Nurbs) -> list[Floats]:
    """Return the Bézier control points between each two knots, as rows of w·x, w·y and w."""
    degree, knots = curve.degree, np.array(curve.knots, dtype=float)
    weights = np.array(curve.weights or np.ones(len(curve.points)))[:, np.newaxis]
    controls = np.hstack([np.array(curve.points) * weights, weights])
    spans = []
    for last in range(degree, len(controls)):
        if knots[last] < knots[last + 1]:
            # De Boor's steps, once for each Bézier point: the n-th takes n at the span's end.
            rows = np.tile(controls[last - degree : last + 1], (degree + 1, 1, 1))
            for step in range(1, degree + 1):
                at = np.where(np.arange(degree + 1) >= step, knots[last + 1], knots[last])
                low = knots[last - degree + step : last + 1]
                high = knots[last + 1 : last + degree + 2 - step]
                shares = ((at[:, np.newaxis] - low) / (high - low))[..., np.newaxis]
                rows = (1 - shares) * rows[:, :-1] + shares * rows[:, 1:]
            spans.append(rows[:, 0])
    return spans


def _joined(spans: list[Floats], whole: Nurbs) -> Nurbs:
    rows = np.vstack([spans[0], *(span[1:] for span in spans[1:])])
    points = tuple((x / weight, y / weight) for x, y, weight in rows.tolist())
    knots = [0, *np.repeat(range(len(spans) + 1), whole.degree).tolist(), len(spans)]
    weights = tuple(rows[:, 2].tolist()) if whole.weights else ()
    return Nurbs(points, whole.degree, tuple(map(float, knots)), weights)
