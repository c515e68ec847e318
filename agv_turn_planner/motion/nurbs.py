"""A NURBS, and the table of poses that stands for it."""

import math
from collections.abc import Callable, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from ..common.geometry import MAX_COORDINATE, Floats, Mask, Point, format_point, wrap

END_TOLERANCE = 0.01  # m; the most that a curve's end may miss its vertex by
MAX_DEGREE = 25
RADIUS_WINDOW = 0.05  # m; a kink shorter than this is averaged over it
CUSP = 2.6  # rad within that window; the curve all but doubles back
FIRST_SAMPLES = 8  # for each span, and each degree: enough to see every wiggle
_MOST_TURN = 0.01  # rad between samples
_MOST_SAG = 1e-4  # m between the curve and a chord
_FINEST = 1e-5  # m; a turn within less is a corner


class ShapeError(ValueError):
    """A radius or a curve describes no line that can be driven."""


class Nurbs(NamedTuple):
    """A curve with all of its control points, the ends included, as LIF gives it."""

    points: tuple[Point, ...]
    degree: int
    knots: tuple[float, ...]  # as many as points + degree + 1
    weights: tuple[float, ...] = ()  # one for each point; none means all 1

    @classmethod
    def bezier(cls, points: Sequence[Point]) -> 'Nurbs':
        """Return the Bézier curve of these control points."""
        return cls(tuple(points), len(points) - 1, (0.0,) * len(points) + (1.0,) * len(points))

    def reversed(self) -> 'Nurbs':
        """Return the same curve, from its other end."""
        knots = tuple(self.knots[0] + self.knots[-1] - knot for knot in self.knots[::-1])
        return Nurbs(self.points[::-1], self.degree, knots, self.weights[::-1])

    def check(self) -> None:
        """Raise ShapeError unless the numbers describe one unbroken curve."""
        count, degree, knots = len(self.points), self.degree, self.knots
        if not all(len(p) == 2 and all(abs(v) <= MAX_COORDINATE for v in p) for p in self.points):
            raise ShapeError(f'a control point must be an x and a y within {MAX_COORDINATE:g} m')
        if not (isinstance(degree, int) and 1 <= degree <= MAX_DEGREE):
            raise ShapeError(f"a curve's degree must be from 1 to {MAX_DEGREE}, not {degree}")
        if count <= degree:
            raise ShapeError(f'degree {degree} needs {degree + 1} control points, not {count}')
        if len(knots) != count + degree + 1:
            raise ShapeError(
                f'{count} control points of degree {degree} need {count + degree + 1} knots, '
                f'not {len(knots)}'
            )
        rising = all(a <= b for a, b in pairwise(knots)) and knots[degree] < knots[count]
        if not (rising and math.isfinite(knots[-1] - knots[0])):
            raise ShapeError("a curve's knots must be finite, must not fall, and must span a range")
        if any(0 < b - a < 1e-12 * (knots[-1] - knots[0]) for a, b in pairwise(knots)):
            raise ShapeError(
                "two of a curve's knots all but coincide; make them equal, or part them"
            )
        for knot, repeats in groupby(knots):
            if len(list(repeats)) > degree + (not knots[degree] < knot < knots[count]):
                raise ShapeError(f'the knot {knot:g} is repeated so often that the curve breaks')
        if len(self.weights) not in (0, count) or not all(1e-6 <= w <= 1e6 for w in self.weights):
            raise ShapeError('each control point needs one weight, from 1e-06 to 1e+06')


def sample(nurbs: Nurbs, begin: Point, end: Point) -> tuple[Floats, Floats]:
    """Return distances along the curve, and rows of x, y and heading there. Raises ShapeError."""
    evaluate, spans = _evaluator(nurbs)
    steps = FIRST_SAMPLES * nurbs.degree
    at = np.unique([np.linspace(low, high, steps + 1) for low, high in pairwise(spans)])
    while True:
        points, headings = evaluate(at)
        chords, turns = np.abs(np.diff(points)), np.abs(wrap(np.diff(headings)))
        finer = np.union1d(at, (at[:-1] + at[1:])[is_coarse(chords, turns)] / 2)
        if len(finer) == len(at):
            break
        at = finer

    points += complex(*nurbs.points[0])
    misses = [complex(*begin) - points[0], complex(*end) - points[-1]]
    for miss, vertex, verb in zip(misses, (begin, end), ('begins', 'ends'), strict=True):
        if not abs(miss) <= END_TOLERANCE:
            raise ShapeError(
                f'the curve {verb} {abs(miss):.3g} m from its vertex at {format_point(vertex)}'
            )
    if not chords.sum() or np.isnan(headings).all():
        raise ShapeError('the curve has no length')
    headings = _filled(headings)
    shares = np.concatenate([[0.0], np.cumsum(chords)]) / chords.sum()
    points += misses[0] * (1 - shares) + misses[1] * shares
    distinct = np.concatenate([[True], np.abs(np.diff(points)) > 1e-12])
    points, headings = points[distinct], np.unwrap(headings[distinct])
    arcs = np.abs(np.diff(points)) * (1 + np.diff(headings) ** 2 / 24)
    offsets = np.concatenate([[0.0], np.cumsum(arcs)])
    return offsets, np.column_stack([points.real, points.imag, headings])


def is_coarse(chords: Floats, turns: Floats) -> Mask:
    """Say which steps from one sample to the next need another between them."""
    return (chords > _FINEST) & ((turns > _MOST_TURN) | (turns * chords > 8 * _MOST_SAG))


def _filled(headings: Floats) -> Floats:
    """Give each sample that has no heading the next one's, or else the last."""
    known = np.flatnonzero(~np.isnan(headings))
    following = np.searchsorted(known, np.arange(len(headings)))
    return headings[known[np.minimum(following, len(known) - 1)]]


def _evaluator(nurbs: Nurbs) -> tuple[Callable[[Floats], tuple[np.ndarray, Floats]], Floats]:
    """Return a function to points (complex, from the first control point) and headings.

    With it come the knots between which the curve runs, scaled to go from 0 to 1.
    """
    from scipy.interpolate import BSpline  # slow to import, and most roadmaps have no splines

    degree, knots = nurbs.degree, np.array(nurbs.knots, dtype=float)
    knots = (knots - knots[degree]) / (knots[-degree - 1] - knots[degree])
    controls = np.array(nurbs.points, dtype=float) - nurbs.points[0]
    weights = np.array(nurbs.weights or np.ones(len(controls)), dtype=float)[:, np.newaxis]
    spline = BSpline(knots, np.hstack([controls * weights, weights]), degree)
    standstill = 1e-9 * np.abs(controls).max()

    def evaluate(at: Floats) -> tuple[np.ndarray, Floats]:
        x, y, weight = spline(at).T
        points = (x + 1j * y) / weight
        headings = np.full(len(at), np.nan)  # stays so along a span that is a single point
        # Where control points coincide the curve stands still, and a higher derivative leads.
        for order in range(1, degree + 1):
            if len(unknown := np.flatnonzero(np.isnan(headings))):
                dx, dy, d_weight = spline(at[unknown], nu=order).T
                tangents = dx + 1j * dy - points[unknown] * d_weight
                tangents[at[unknown] == 1] *= (-1) ** (order - 1)
                headings[unknown] = np.where(abs(tangents) > standstill, np.angle(tangents), np.nan)
        return points, headings

    return evaluate, np.unique(knots[degree:-degree])
