"""Tables for many Bézier curves at once: those that `nurbs.sample` gives, forty times as fast.

It takes only *plain* curves, which nothing can be wrong with. Points are complex numbers.
"""

import cmath
import math
from collections.abc import Iterator, Sequence
from itertools import pairwise, starmap
from operator import sub, truediv
from typing import Any, TypeAlias

import numpy as np

from ..common.geometry import MAX_COORDINATE, Complexes, Floats, Ints, Point
from .nurbs import CUSP, FIRST_SAMPLES, RADIUS_WINDOW, is_coarse

# A curve's offsets, poses, length, least radius, and first and last heading.
Sampled: TypeAlias = tuple[Floats, Floats, float, float, float, float]

_AT_ONCE = 200  # curves; their samples then stay in the processor's cache
_MOST_POINTS = 6  # with more, a polynomial's coefficients lose precision
_LEAST_LEG = 1e-3  # m between control points


def is_plain(points: Sequence[Point]) -> bool:
    """Say whether these control points turn too little for a cusp: a curve turns less than they."""
    if not 2 < len(points) <= _MOST_POINTS:
        return False
    try:
        corners = list(starmap(complex, points))
    except TypeError:
        return False
    legs = list(map(sub, corners[1:], corners))
    return (
        sum(map(abs, corners)) <= MAX_COORDINATE
        and min(map(abs, legs)) >= _LEAST_LEG
        and sum(map(abs, map(cmath.phase, map(truediv, legs[1:], legs)))) < CUSP
    )


def sample_all(curves: Sequence[Sequence[Point]]) -> list[Sampled]:
    """Sample plain curves that are all of one degree."""
    controls = np.array(curves, dtype=float).view(complex)[:, :, 0]
    parts = (controls[first : first + _AT_ONCE] for first in range(0, len(controls), _AT_ONCE))
    return [each for part in parts for each in _sampled(part)]


def _sampled(controls: Complexes) -> Iterator[Sampled]:
    first_legs = controls[:, 1] - controls[:, 0]
    # Seen along its first leg, a plain curve's heading never wraps round.
    curve, points, headings = _refined(
        (controls - controls[:, :1]).T / first_legs, np.abs(first_legs)
    )
    firsts = np.searchsorted(curve, np.arange(len(controls) + 1))
    turns = np.abs(np.diff(headings, prepend=0.0))
    points *= first_legs[curve]
    steps = np.abs(np.diff(points, prepend=0.0)) * (1 + turns**2 / 24)
    steps[firsts[:-1]], turns[firsts[:-1]] = RADIUS_WINDOW, 0.0  # from one curve to the next
    along, turned = np.cumsum(steps), np.cumsum(turns)

    begins, ends = along[firsts[:-1]], along[firsts[1:] - 1]
    windows = np.minimum(RADIUS_WINDOW, ends - begins)
    window, begin = windows[curve], begins[curve]
    ahead = np.interp(along + window, along, turned) - turned
    behind = turned - np.interp(along - window, along, turned)
    sharpest = np.maximum.reduceat(np.maximum(ahead, behind), firsts[:-1])
    with np.errstate(divide='ignore'):
        radii = windows / sharpest

    points += controls[curve, 0]
    table = np.column_stack([points.real, points.imag, headings + np.angle(first_legs)[curve]])
    along -= begin
    lasts = firsts[1:] - 1
    figures = np.column_stack([along[lasts], radii, table[firsts[:-1], 2], table[lasts, 2]])
    for (first, stop), row in zip(pairwise(firsts.tolist()), figures.tolist(), strict=True):
        yield along[first:stop], table[first:stop], row[0], row[1], row[2], row[3]


def _refined(controls: Complexes, scales: Floats) -> tuple[Ints, Complexes, Floats]:
    """Return each sample's curve, point and heading, in order. `controls` has a curve a column."""
    degree = len(controls) - 1
    powers = [math.comb(degree, n) * np.diff(controls, n, axis=0)[0] for n in range(degree + 1)]

    def evaluate(curve: Ints, at: Floats) -> tuple[Ints, Floats, Complexes, Floats]:
        point = tangent = powers[degree][curve]
        for power in powers[degree - 1 : 0 : -1]:
            point = point * at + power[curve]
            tangent = tangent * at + point
        return curve, at, point * at, np.angle(tangent)

    count = FIRST_SAMPLES * degree
    curves, ranks = np.divmod(np.arange(len(scales) * (count + 1)), count + 1)
    curve, at, points, headings = evaluate(curves, ranks / count)
    lows = np.flatnonzero(ranks < count)
    highs = lows + 1
    while len(lows):
        chords = np.abs(points[highs] - points[lows]) * scales[curve[lows]]
        coarse = is_coarse(chords, np.abs(headings[highs] - headings[lows]))
        lows, highs = lows[coarse], highs[coarse]
        middles = len(at) + np.arange(len(lows))
        more = evaluate(curve[lows], (at[lows] + at[highs]) / 2)
        columns: Any = zip((curve, at, points, headings), more, strict=True)
        curve, at, points, headings = (np.append(*column) for column in columns)
        lows, highs = np.append(lows, middles), np.append(middles, highs)
    order = np.argsort(2 * curve + at, kind='stable')
    return curve[order], points[order], headings[order]
